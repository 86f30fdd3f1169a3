#![no_main]

lore_fuzz::target!(lore_fuzz::tptp);
