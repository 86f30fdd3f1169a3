//! The term pool: the only constructor of terms, and the owner of what is cached about them.

use std::hash::BuildHasher;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sort::{ConstructorInfo, Sort, SortKind};
use super::term::{Builtin, Note, Number, Op, Origin, Symbol, SymbolInfo, Term};

/// A term as it is stored, with the facts about it that are computed once.
#[derive(Clone)]
struct Node {
    op: Op,
    sort: Sort,
    size: u32,
    has_quantifier: bool,
    is_value: bool,
    args: Box<[Term]>,
    free_variables: Box<[Term]>,
}

/// Finds a term or a number by its content, so that each is stored once.
#[derive(Clone, Default)]
pub(super) struct Index {
    terms: HashTable<Term>,
    numbers: FxHashMap<(num_bigint::BigInt, num_bigint::BigInt), u32>,
    builtins: FxHashMap<Builtin, u32>,
    notes: FxHashMap<Note, u32>,
    /// The sorts that are the same wherever their parts are.
    pub(super) structural_sorts: HashTable<Sort>,
}

/// Append-only storage for sorts, symbols and terms.
///
/// Everything is built through `&self`, so constructors nest. A clone keeps all ids, which lets
/// each thread grow its own copy and number its terms reproducibly.
pub struct Pool {
    /// A number that only this pool and its clones have.
    lineage: usize,
    pub(super) sorts: boxcar::Vec<SortKind>,
    pub(super) constructors: boxcar::Vec<ConstructorInfo>,
    symbols: boxcar::Vec<SymbolInfo>,
    variable_names: boxcar::Vec<String>,
    numbers: boxcar::Vec<Number>,
    builtins: boxcar::Vec<Builtin>,
    notes: boxcar::Vec<Note>,
    nodes: boxcar::Vec<Node>,
    index: Mutex<Index>,
}

impl Default for Pool {
    fn default() -> Pool {
        static LINEAGES: AtomicUsize = AtomicUsize::new(0);
        let pool = Pool {
            lineage: LINEAGES.fetch_add(1, Ordering::Relaxed),
            sorts: [SortKind::Bool, SortKind::Int, SortKind::Real].into_iter().collect(),
            constructors: Default::default(),
            symbols: Default::default(),
            variable_names: Default::default(),
            numbers: Default::default(),
            builtins: Default::default(),
            notes: Default::default(),
            nodes: Default::default(),
            index: Default::default(),
        };
        pool.make(Op::Bool(false), &[]);
        pool.make(Op::Bool(true), &[]);
        pool
    }
}

impl Clone for Pool {
    fn clone(&self) -> Pool {
        let index = self.lock();
        Pool {
            lineage: self.lineage,
            sorts: self.sorts.clone(),
            constructors: self.constructors.clone(),
            symbols: self.symbols.clone(),
            variable_names: self.variable_names.clone(),
            numbers: self.numbers.clone(),
            builtins: self.builtins.clone(),
            notes: self.notes.clone(),
            nodes: self.nodes.clone(),
            index: Mutex::new(index.clone()),
        }
    }
}

impl std::fmt::Debug for Pool {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Pool of {} terms", self.term_count())
    }
}

impl Pool {
    pub(super) fn lock(&self) -> MutexGuard<'_, Index> {
        self.index.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn node(&self, term: Term) -> &Node {
        &self.nodes[term.index()]
    }

    /// The term `op(args)`, exactly as given. Input goes through [`Pool::try_make`] instead.
    pub fn make(&self, op: Op, args: &[Term]) -> Term {
        let hash = |op: Op, args: &[Term]| FxBuildHasher.hash_one((op, args));
        let is_same = |&term: &Term| self.op(term) == op && self.args(term) == args;
        let key = hash(op, args);
        if let Some(&known) = self.lock().terms.find(key, is_same) {
            return known;
        }
        // Finding the sort may need the lock, so the node is built outside it.
        let node = self.new_node(op, args);
        let mut index = self.lock();
        let entry = index.terms.entry(key, is_same, |&term| hash(self.op(term), self.args(term)));
        *entry.or_insert_with(|| Term(self.nodes.push(node) as u32)).get()
    }

    fn new_node(&self, op: Op, args: &[Term]) -> Node {
        debug_assert_eq!(self.check_arguments(op, args), Ok(()), "{op:?}");
        let children = || args.iter().map(|&arg| self.node(arg));
        let mut free: Vec<Term> =
            children().flat_map(|child| &child.free_variables).copied().collect();
        free.sort_unstable();
        free.dedup();
        if op.is_binder() {
            free.retain(|variable| !args[..args.len() - 1].contains(variable));
        }
        let is_value = match op {
            Op::Bool(_) | Op::Numeral(..) | Op::Element(..) | Op::Literal(..) => true,
            Op::Construct(_) | Op::Sequence(_) => children().all(|child| child.is_value),
            Op::Cast(sort) => {
                self.is_declared(sort)
                    && children().all(|child| child.is_value && !self.is_declared(child.sort))
            }
            _ => false,
        };
        Node {
            op,
            sort: self.result_sort(op, args),
            size: children().fold(1, |size, child| child.size.saturating_add(size)),
            has_quantifier: op.is_quantifier() || children().any(|child| child.has_quantifier),
            is_value,
            args: args.into(),
            free_variables: free.into(),
        }
    }

    /// A variable that differs from all others, whatever its name.
    pub fn variable(&self, name: &str, sort: Sort) -> Term {
        let op = Op::Variable(self.variable_names.push(name.to_owned()) as u32, sort);
        let _exclusive = self.lock();
        let index = self.nodes.push_with(|index| Node {
            op,
            sort,
            size: 1,
            has_quantifier: false,
            is_value: false,
            args: Box::default(),
            free_variables: Box::new([Term(index as u32)]),
        });
        Term(index as u32)
    }

    pub fn numeral(&self, value: Number, sort: Sort) -> Term {
        self.make(Op::Numeral(self.number_id(value), sort), &[])
    }

    pub(in crate::logic) fn number_id(&self, value: Number) -> u32 {
        let key = (value.numer().clone(), value.denom().clone());
        *self.lock().numbers.entry(key).or_insert_with(|| self.numbers.push(value) as u32)
    }

    pub(in crate::logic) fn intern(&self, builtin: Builtin) -> u32 {
        let store = |new: &Builtin| self.builtins.push(new.clone()) as u32;
        *self.lock().builtins.entry(builtin).or_insert_with_key(store)
    }

    pub fn builtin(&self, id: u32) -> &Builtin {
        &self.builtins[id as usize]
    }

    /// `formula` with `note`, whose pattern is `terms`.
    pub fn annotate(&self, formula: Term, note: Note, terms: &[Term]) -> Term {
        let store = |new: &Note| self.notes.push(new.clone()) as u32;
        let id = *self.lock().notes.entry(note).or_insert_with_key(store);
        self.make(Op::Note(id), &[&[formula], terms].concat())
    }

    pub fn note(&self, id: u32) -> Option<&Note> {
        self.notes.get(id as usize)
    }

    pub fn has_notes(&self) -> bool {
        !self.notes.is_empty()
    }

    pub fn declare(
        &self,
        name: &str,
        parameters: Vec<Sort>,
        result: Sort,
        origin: Origin,
    ) -> Symbol {
        let info = SymbolInfo { name: name.to_owned(), parameters, result, origin };
        Symbol(self.symbols.push(info) as u32)
    }

    pub fn symbol(&self, symbol: Symbol) -> &SymbolInfo {
        &self.symbols[symbol.index()]
    }

    /// A number that is the same for two pools exactly if they are clones of one.
    pub fn lineage(&self) -> usize {
        self.lineage
    }

    pub fn term_count(&self) -> usize {
        self.nodes.count()
    }

    /// A measure of what the pool holds, in units of one term. A solver keeps much more for a
    /// symbol or a sort than for a term, so those count for more.
    pub fn weight(&self) -> usize {
        self.nodes.count() + 5 * self.symbols.count() + 50 * self.sorts.count()
    }

    pub fn op(&self, term: Term) -> Op {
        self.node(term).op
    }

    pub fn args(&self, term: Term) -> &[Term] {
        &self.node(term).args
    }

    /// The root and the arguments, for pattern matching.
    pub fn view(&self, term: Term) -> (Op, &[Term]) {
        let node = self.node(term);
        (node.op, &node.args)
    }

    pub fn sort(&self, term: Term) -> Sort {
        self.node(term).sort
    }

    /// The number of nodes that the term has when written without sharing; it saturates.
    pub fn size(&self, term: Term) -> u32 {
        self.node(term).size
    }

    /// The free variables, oldest first.
    pub fn free_variables(&self, term: Term) -> &[Term] {
        &self.node(term).free_variables
    }

    pub fn is_ground(&self, term: Term) -> bool {
        self.free_variables(term).is_empty()
    }

    pub fn has_quantifier(&self, term: Term) -> bool {
        self.node(term).has_quantifier
    }

    /// Whether the term is a literal value. Different values denote different things.
    pub fn is_value(&self, term: Term) -> bool {
        self.node(term).is_value
    }

    pub fn is_variable(&self, term: Term) -> bool {
        matches!(self.op(term), Op::Variable(..))
    }

    /// The name of a variable. Any other term has an empty one.
    pub fn variable_name(&self, term: Term) -> &str {
        match self.op(term) {
            Op::Variable(id, _) => &self.variable_names[id as usize],
            _ => "",
        }
    }

    pub fn as_number(&self, term: Term) -> Option<&Number> {
        match self.op(term) {
            Op::Numeral(id, _) => Some(&self.numbers[id as usize]),
            _ => None,
        }
    }

    /// The code of a bit-vector, a float, a rounding mode or a character.
    pub fn as_literal(&self, term: Term) -> Option<&num_bigint::BigInt> {
        match self.op(term) {
            Op::Literal(id, _) => Some(self.numbers[id as usize].numer()),
            _ => None,
        }
    }

    /// The symbol at the root of an application or a constant.
    pub fn head(&self, term: Term) -> Option<Symbol> {
        match self.op(term) {
            Op::Apply(symbol) => Some(symbol),
            _ => None,
        }
    }

    /// The symbol that the root names without applying it, as Z3's closure names its relation.
    /// The term depends on all its values, and no substitution reaches it there.
    pub fn unapplied_symbol(&self, term: Term) -> Option<Symbol> {
        match self.op(term) {
            Op::Builtin(id) => self.builtin(id).relation,
            _ => None,
        }
    }

    /// The symbol that the root applies or names.
    pub fn root_symbol(&self, term: Term) -> Option<Symbol> {
        self.head(term).or_else(|| self.unapplied_symbol(term))
    }

    /// The symbol at the root, unless it is a constant.
    pub fn function_head(&self, term: Term) -> Option<Symbol> {
        self.head(term).filter(|_| !self.args(term).is_empty())
    }

    /// The variables and the body of a binder. Any other term is a body with no variables.
    pub fn binder(&self, term: Term) -> (&[Term], Term) {
        match self.view(term) {
            (op, [variables @ .., body]) if op.is_binder() => (variables, *body),
            _ => (&[], term),
        }
    }
}
