#![no_main]

lore_fuzz::target!(|bytes| lore_fuzz::document(bytes, lore::Format::Loc));
