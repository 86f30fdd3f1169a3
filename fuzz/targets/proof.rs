#![no_main]

lore_fuzz::target!(|bytes| lore_fuzz::evidence(bytes, lore::Problem::check_proof));
