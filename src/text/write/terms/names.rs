//! Names in output. Whatever a user calls a symbol, it stays one name, distinct from all others.
//!
//! In the plain style, for example, `x y` becomes `x_y`. If a symbol that is really called `x_y` is
//! written after it, that one becomes `x_y_1`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Constructor, Origin, Pool, Sort, Symbol, Term};

/// Something that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entity {
    Sort(Sort),
    Symbol(Symbol),
    Variable(Term),
    Constructor(Constructor),
    Field(Constructor, u32),
    Element(Sort, u32),
    /// A subterm that is written once and referred to.
    Shared(Term),
}

/// How far names may differ from the user's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Short ASCII names, for a solver's pipe.
    Numbered,
    /// The user's own names, for files that stand beside the input.
    Exact,
    /// The user's names where every SMT-LIB solver accepts them.
    Portable,
    /// Lower-case letters, digits and underscores.
    Plain,
}

/// Words that mean something to one of the solvers. Those from `all` on matter only to Redlog.
const RESERVED: &str = "_ ! as let exists forall match par lambda assert check-sat echo exit push pop reset \
    true false not and or xor => = distinct ite if iff implies + - * / ^ < <= > >= div mod rem abs min max \
    to_real to_int is_int select store const is map default Bool Int Real Array List Set Seq String \
    RegEx RegLan Unicode RoundingMode Float16 Float32 Float64 Float128 RNE RNA RTP RTN RTZ \
    fp extract repeat intersection setminus complement pi euler exp sin cos tan sqrt concat insert union member subset tuple update \
    bool int real nat define check scalar floor ceil divides bitvector include help \
    all ex impl repl equiv neq nil t e i infinity begin end for do while in on off let sub df log sum \
    where write load then else return procedure clear order factor goto go repeat until step product";

/// Gives each entity a name that is legal in the output, and that no other has.
pub struct Names<'p> {
    pool: &'p Pool,
    style: Style,
    assigned: FxHashMap<Entity, String>,
    taken: FxHashSet<String>,
    /// For each stem, the last number that was appended to make it unique.
    suffixes: FxHashMap<String, usize>,
}

impl<'p> Names<'p> {
    pub fn new(pool: &'p Pool, style: Style) -> Self {
        let reserved = RESERVED.split_whitespace().filter(|_| style != Style::Numbered);
        let taken = reserved
            .take_while(|&word| style == Style::Plain || word != "all")
            .map(str::to_owned)
            .collect();
        Names { pool, style, assigned: FxHashMap::default(), taken, suffixes: FxHashMap::default() }
    }

    /// Keeps a name from being given to anything that the user did not call so.
    pub fn reserve(&mut self, name: &str) {
        self.taken.insert(name.to_owned());
    }

    /// Has `entity` written as `text`, whether or not that is taken.
    pub fn call(&mut self, entity: Entity, text: &str) {
        self.assigned.insert(entity, text.to_owned());
    }

    /// Gives `entity` a new name that starts like `hint`.
    pub fn invent(&mut self, entity: Entity, hint: &str) {
        let name = self.unused(identifier(hint, "!"));
        self.assigned.insert(entity, name);
    }

    /// Gives a variable exactly the name that the user gave it.
    pub fn keep(&mut self, variable: Term) {
        let name = self.pool.variable_name(variable);
        self.reserve(name);
        self.assigned.insert(Entity::Variable(variable), quote(name));
    }

    /// The name of `entity`, which is chosen when it is first asked for.
    pub fn get(&mut self, entity: Entity) -> &str {
        if !self.assigned.contains_key(&entity) {
            let name = self.choose(entity);
            self.assigned.insert(entity, name);
        }
        &self.assigned[&entity]
    }

    fn choose(&mut self, entity: Entity) -> String {
        if self.style == Style::Numbered {
            let letter = if matches!(entity, Entity::Sort(_)) { 'S' } else { 's' };
            return format!("{letter}{}", self.assigned.len());
        }
        let pool = self.pool;
        let (original, origin) = match entity {
            Entity::Sort(sort) => (pool.sort_name(sort), Origin::User),
            Entity::Symbol(symbol) => {
                (pool.symbol(symbol).name.clone(), pool.symbol(symbol).origin)
            }
            Entity::Constructor(c) => (pool.constructor(c).name.clone(), Origin::User),
            Entity::Field(c, field) => {
                (pool.constructor(c).fields[field as usize].0.clone(), Origin::User)
            }
            Entity::Variable(variable) => (pool.variable_name(variable).to_owned(), Origin::Fresh),
            Entity::Element(sort, index) => {
                (format!("{}!{index}", pool.sort_name(sort)), Origin::Fresh)
            }
            Entity::Shared(_) => ("shared".to_owned(), Origin::Fresh),
        };
        let is_quotable = !original.contains(['|', '\\']);
        let stem = match (self.style, origin) {
            (Style::Exact, Origin::User) => {
                self.taken.insert(original.clone());
                return quote(&quotable(&original));
            }
            (Style::Portable, Origin::User) if is_quotable && is_portable(&original) => original,
            (Style::Plain, _) => identifier(&original, "").to_lowercase(),
            _ => identifier(&original, "!"),
        };
        self.unused(stem)
    }

    fn unused(&mut self, stem: String) -> String {
        let mut name = stem.clone();
        while !self.taken.insert(name.clone()) {
            let suffix = self.suffixes.entry(stem.clone()).or_default();
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        quote(&name)
    }
}

fn is_portable(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic() || "_<".contains(c))
        && !name.starts_with("bv")
        && name.chars().all(|c| c == ' ' || c.is_ascii_graphic() && c != '.')
}

/// Spells `name` with ASCII letters, digits, underscores and the characters of `also_allowed`.
fn identifier(name: &str, also_allowed: &str) -> String {
    let spell = |c: char| match c {
        _ if c.is_ascii_alphanumeric() || also_allowed.contains(c) => c.to_string(),
        '\'' => "_prime".into(),
        _ if c.is_ascii() => "_".into(),
        _ => format!("u{:x}", c as u32),
    };
    let spelled: String = name.chars().map(spell).collect();
    let starts_well =
        spelled.starts_with(|c: char| c.is_ascii_alphabetic()) && !spelled.starts_with("bv");
    if starts_well { spelled } else { format!("x{spelled}") }
}

/// The name as an SMT-LIB symbol.
pub fn quote(name: &str) -> String {
    const WORDS: [&str; 10] =
        ["_", "!", "as", "let", "exists", "forall", "match", "par", "lambda", "assert"];
    let is_simple = |c: char| c.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(c);
    let looks_numeric = name.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit());
    if name.is_empty() || looks_numeric || !name.chars().all(is_simple) || WORDS.contains(&name) {
        format!("|{name}|")
    } else {
        name.to_owned()
    }
}

/// SMT-LIB cannot quote a bar or a backslash, so a model file has signs that look like them.
pub fn quotable(name: &str) -> String {
    name.replace('|', "\u{2223}").replace('\\', "\u{2216}")
}
