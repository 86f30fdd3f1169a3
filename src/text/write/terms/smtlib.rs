//! SMT-LIB terms and declarations. Shared subterms are written once.

use std::fmt::Write;

use itertools::Itertools;

use rustc_hash::{FxHashMap, FxHashSet};

use super::literals::{Bits, literal, numeral};
pub use super::names::quote;
use super::names::{Entity, Names, Style};
use crate::logic::{
    Domain, Domains, Note, Op, Pool, Problem, Set, Sort, SortKind, Symbol, Term, recurse,
};

/// A smaller subterm is easier to read where it is used.
const SMALLEST_SHARED: u32 = 16;

/// A label is written as this and the number of its note.
pub const LABEL: &str = "label";

/// Writes terms as SMT-LIB, and remembers what it has declared.
pub struct Writer<'p> {
    pool: &'p Pool,
    pub names: Names<'p>,
    domains: Domains,
    declared: Set<Entity>,
    /// The subterms that an enclosing `let` or a definition has named.
    named: FxHashSet<Term>,
    /// The names that the input has for several things, which only their sorts tell apart.
    overloaded: FxHashSet<Entity>,
    pub bits: Bits,
}

impl<'p> Writer<'p> {
    pub fn new(pool: &'p Pool, style: Style) -> Self {
        Writer::over(pool, style, Domains::default())
    }

    /// A writer for which the sorts in `domains` are defined rather than declared.
    pub fn over(pool: &'p Pool, style: Style, domains: Domains) -> Self {
        let names = Names::new(pool, style);
        let (declared, named, overloaded, bits) = Default::default();
        Writer { pool, names, domains, declared, named, overloaded, bits }
    }

    /// A writer for text that stands beside `problem`: it calls things as the input does, and
    /// gives all else names that the input lacks.
    pub fn beside(pool: &'p Pool, problem: &Problem, domains: Domains) -> Self {
        let mut writer = Writer::over(pool, Style::Exact, domains);
        let symbols =
            problem.symbols.iter().chain(problem.targets.iter().map(|target| &target.symbol));
        symbols.for_each(|&symbol| writer.names.reserve(&pool.symbol(symbol).name));
        problem.abbreviations.definitions.iter().for_each(|(name, _)| writer.names.reserve(name));
        problem.assertions.iter().for_each(|fact| writer.names.reserve(&fact.label));
        for &sort in &problem.datatypes {
            writer.assume_declared(Entity::Sort(sort));
            for constructor in pool.constructors(sort).iter().map(|&c| pool.constructor(c)) {
                writer.names.reserve(&constructor.name);
                constructor.fields.iter().for_each(|(name, _)| writer.names.reserve(name));
            }
        }
        writer.spell_members(problem, |sort| !pool.is_declared(sort));

        let symbols = problem.symbols.iter().map(|&s| (&pool.symbol(s).name, Entity::Symbol(s)));
        let constructors = problem.datatypes.iter().flat_map(|&sort| pool.constructors(sort));
        let constructors =
            constructors.map(|&c| (&pool.constructor(c).name, Entity::Constructor(c)));
        for namesakes in symbols.chain(constructors).into_group_map().into_values() {
            let is_generic = |entity: &Entity| match *entity {
                Entity::Constructor(c) => {
                    problem.abbreviations.family_members.contains_key(&pool.constructor(c).sort)
                }
                _ => false,
            };
            if namesakes.len() > 1 || namesakes.iter().any(is_generic) {
                writer.overloaded.extend(namesakes);
            }
        }
        writer
    }

    /// Writes each member of a family that passes `is_chosen` as the input does, as in `(List Int)`.
    pub fn spell_members(&mut self, problem: &Problem, is_chosen: impl Fn(Sort) -> bool) {
        for (&sort, (family, args)) in
            problem.abbreviations.family_members.iter().filter(|one| is_chosen(*one.0))
        {
            let args = args.iter().map(|&arg| self.sort(arg)).join(" ");
            self.names.call(Entity::Sort(sort), &format!("({} {args})", quote(family)));
        }
    }

    /// The sorts and symbols that have been declared, the oldest first.
    pub fn declared(&self) -> impl ExactSizeIterator<Item = Entity> {
        self.declared.iter().copied()
    }

    pub fn has_declared(&self, entity: Entity) -> bool {
        self.declared.contains(&entity)
    }

    /// Takes it that the reader knows `entity` already.
    pub fn assume_declared(&mut self, entity: Entity) {
        self.declared.insert(entity);
    }

    pub fn sort(&mut self, sort: Sort) -> String {
        recurse(|| match self.pool.kind(sort) {
            SortKind::Declared(_) | SortKind::Datatype(..) => {
                self.names.get(Entity::Sort(sort)).to_owned()
            }
            SortKind::Array(index, element) => {
                format!("(Array {} {})", self.sort(*index), self.sort(*element))
            }
            SortKind::Arrow(parameters, result) => {
                let mut sorts = parameters.iter().chain([result]).map(|&sort| self.sort(sort));
                format!("(-> {})", sorts.join(" "))
            }
            SortKind::BitVec(width) => format!("(_ BitVec {width})"),
            SortKind::Float(exponent, significand) => {
                format!("(_ FloatingPoint {exponent} {significand})")
            }
            SortKind::Sequence(element) if sort != self.pool.string_sort() => {
                format!("(Seq {})", self.sort(*element))
            }
            SortKind::Regex(words) if *words != self.pool.string_sort() => {
                format!("(RegEx {})", self.sort(*words))
            }
            _ => self.pool.sort_name(sort),
        })
    }

    /// Declares what the roots of `terms` need and the reader does not know yet.
    pub fn declare_all(&mut self, terms: &[Term], out: &mut String) {
        for sort in terms.iter().map(|&term| self.pool.sort(term)).collect::<Set<_>>() {
            self.declare_sort(sort, out);
        }
        let pool = self.pool;
        for symbol in terms.iter().filter_map(|&term| pool.root_symbol(term)) {
            self.declare_symbol(symbol, out);
        }
    }

    fn declare_symbol(&mut self, symbol: Symbol, out: &mut String) {
        if !self.declared.insert(Entity::Symbol(symbol)) {
            return;
        }
        let info = self.pool.symbol(symbol);
        let parameters = info.parameters.iter().map(|&sort| self.sort(sort)).join(" ");
        let (result, name) = (self.sort(info.result), self.names.get(Entity::Symbol(symbol)));
        let _ = writeln!(out, "(declare-fun {name} ({parameters}) {result})");
    }

    pub fn declare_sort(&mut self, sort: Sort, out: &mut String) {
        let pool = self.pool;
        if sort.is_bool_or_numeric() || self.declared.contains(&Entity::Sort(sort)) {
            return;
        }
        // Only datatypes that need each other may share a command.
        for part in pool.component_sorts(sort) {
            if !pool.component_sorts(part).contains(&sort) {
                recurse(|| self.declare_sort(part, out));
            }
        }
        let mut datatypes = vec![];
        for part in pool.component_sorts(sort) {
            match pool.kind(part) {
                _ if !self.declared.insert(Entity::Sort(part)) => {}
                SortKind::Declared(_) => self.declare_uninterpreted(part, out),
                SortKind::Datatype(..) => datatypes.push(part),
                _ => {}
            }
        }
        if !datatypes.is_empty() {
            let heads = datatypes.iter().map(|&sort| format!("({} 0)", self.sort(sort))).join(" ");
            let bodies = datatypes.iter().map(|&sort| self.constructors(sort)).join(" ");
            let _ = writeln!(out, "(declare-datatypes ({heads}) ({bodies}))");
        }
    }

    fn declare_uninterpreted(&mut self, sort: Sort, out: &mut String) {
        let name = self.sort(sort);
        let _ = match self.domains.get(&sort).copied() {
            None => writeln!(out, "(declare-sort {name} 0)"),
            Some(Domain::Finite(size)) => {
                let element = |index| format!("({})", self.names.get(Entity::Element(sort, index)));
                let elements = (0..size as u32).map(element).join(" ");
                writeln!(out, "(declare-datatype {name} ({elements}))")
            }
            Some(Domain::Carried { carrier, .. }) => {
                self.declare_sort(carrier, out);
                writeln!(out, "(define-sort {name} () {})", self.sort(carrier))
            }
        };
    }

    fn constructors(&mut self, sort: Sort) -> String {
        let pool = self.pool;
        let mut variants = pool.constructors(sort).iter().map(|&constructor| {
            let mut variant = format!("({}", self.names.get(Entity::Constructor(constructor)));
            for (position, sort) in (0..).zip(pool.field_sorts(constructor)) {
                let sort = self.sort(sort);
                let name = self.names.get(Entity::Field(constructor, position));
                let _ = write!(variant, " ({name} {sort})");
            }
            variant + ")"
        });
        format!("({})", variants.join(" "))
    }

    /// `(define-fun name (...) sort body)` for a lambda, or for a term with no parameters.
    pub fn definition(&mut self, name: &str, function: Term) -> String {
        let pool = self.pool;
        let (variables, body) = match pool.op(function) {
            Op::Lambda => pool.binder(function),
            _ => (&[][..], function),
        };
        let (variables, sort) = (self.variables(variables), self.sort(pool.sort(body)));
        format!("(define-fun {name} {variables} {sort} {})", self.term(body))
    }

    /// Defines a name for the ground `term`, by which it is written from now on.
    pub fn abbreviate(&mut self, term: Term, out: &mut String) {
        let name = self.names.get(Entity::Shared(term)).to_owned();
        let _ = writeln!(out, "{}", self.definition(&name, term));
        self.named.insert(term);
    }

    pub fn is_abbreviated(&self, term: Term) -> bool {
        self.named.contains(&term)
    }

    /// `(define-funs-rec ...)` for symbols with their parameters and bodies.
    pub fn recursive_definitions(&mut self, group: &[(Symbol, &[Term], Term)]) -> String {
        let heads = group.iter().map(|&(symbol, parameters, body)| {
            let (parameters, sort) = (self.variables(parameters), self.sort(self.pool.sort(body)));
            format!("{} {parameters} {sort}", self.names.get(Entity::Symbol(symbol)))
        });
        let heads = heads.collect_vec();
        let bodies = group.iter().map(|&(.., body)| self.term(body)).join(" ");
        match &heads[..] {
            [only] => format!("(define-fun-rec {only} {bodies})"),
            _ => format!("(define-funs-rec (({})) ({bodies}))", heads.join(") (")),
        }
    }

    pub fn term(&mut self, term: Term) -> String {
        let mut out = String::new();
        self.write_scope(term, &mut out);
        out
    }

    /// The term with every subterm in its place, for readers that take no `let`.
    pub fn unshared_term(&mut self, term: Term) -> String {
        let mut out = String::new();
        self.write(term, &mut out);
        out
    }

    pub fn variables(&mut self, variables: &[Term]) -> String {
        let mut pairs = variables.iter().map(|&variable| {
            let sort = self.sort(self.pool.sort(variable));
            format!("({} {sort})", self.names.get(Entity::Variable(variable)))
        });
        format!("({})", pairs.join(" "))
    }

    /// Writes a whole term or the body of a binder, with a `let` for each large repeated part.
    fn write_scope(&mut self, root: Term, out: &mut String) {
        let pool = self.pool;
        if pool.size(root) < 2 * SMALLEST_SHARED {
            return self.write(root, out);
        }
        // Outside a nested binder, only its ground parts can be named.
        let mut here = FxHashSet::default();
        let is_large =
            |term: Term| pool.size(term) >= SMALLEST_SHARED && !self.named.contains(&term);
        pool.subterms_where([root], |term| {
            is_large(term) && here.insert(term) && !pool.op(term).is_binder()
        });
        let parts = pool.subterms_where([root], is_large);
        let mut uses: FxHashMap<Term, usize> = FxHashMap::default();
        for &arg in parts.iter().flat_map(|&part| pool.args(part)) {
            *uses.entry(arg).or_default() += 1;
        }
        let is_shared = |part: &Term| {
            uses.get(part) > Some(&1)
                && (pool.is_ground(*part) || here.contains(part))
                && pool.op(*part) != Op::Lambda
        };
        let shared = parts.into_iter().filter(is_shared).collect_vec();
        for &part in &shared {
            let _ = write!(out, "(let (({} ", self.names.get(Entity::Shared(part)));
            self.write(part, out);
            out.push_str(")) ");
            self.named.insert(part);
        }
        self.write(root, out);
        for part in shared {
            self.named.remove(&part);
            out.push(')');
        }
    }

    fn write(&mut self, term: Term, out: &mut String) {
        let pool = self.pool;
        if self.named.contains(&term) {
            return out.push_str(self.names.get(Entity::Shared(term)));
        }
        if let Some(number) = pool.as_number(term) {
            return out.push_str(&numeral(number, pool.sort(term)));
        }
        if let Some(text) = literal(pool, term, self.bits) {
            return out.push_str(&text);
        }
        recurse(|| match pool.view(term) {
            (Op::Cast(_), &[inner]) => self.write(inner, out),
            (Op::Sequence(sort), elements) => self.write_sequence(sort, elements, out),
            // Z3 takes a pattern only on the body of a quantifier.
            (Op::Note(id), args) => match pool.note(id) {
                Some(Note::Label(..)) => self.write_notes(&[term], args[0], out),
                _ => self.write(args[0], out),
            },
            // The standard has `abs` for integers only.
            (Op::Abs, &[inner]) if pool.sort(inner) == Sort::REAL => {
                out.push_str("(let ((a ");
                self.write(inner, out);
                out.push_str(")) (ite (< a 0.0) (- a) a))");
            }
            (Op::Root(index), &[variable, polynomial]) => {
                // Z3 knows the variable only by this name, and the polynomial holds no other.
                self.names.call(Entity::Variable(variable), "x");
                let polynomial = self.unshared_term(polynomial);
                let _ = write!(out, "(root-obj {polynomial} {index})");
            }
            (op, [variables @ .., body]) if op.is_binder() => {
                let _ = write!(out, "({} {} ", operator(op), self.variables(variables));
                // Names given outside may mention a variable that is bound again here.
                let is_hidden =
                    |&named: &Term| variables.iter().any(|&v| pool.depends_on(named, v));
                let hidden = self.named.extract_if(is_hidden).collect_vec();
                let (mut notes, mut body) = (vec![], *body);
                while let (Op::Note(_), &[inner, ..], true) =
                    (pool.op(body), pool.args(body), op.is_quantifier())
                {
                    notes.push(body);
                    body = inner;
                }
                match notes[..] {
                    [] => self.write_scope(body, out),
                    _ => self.write_notes(&notes, body, out),
                }
                self.named.extend(hidden);
                out.push(')');
            }
            (op, []) => self.write_head(op, term, out),
            (op, args) => {
                out.push('(');
                self.write_head(op, term, out);
                for (position, &arg) in args.iter().enumerate() {
                    out.extend((op != Op::Call || position > 0).then_some(' '));
                    self.write(arg, out);
                }
                out.push(')');
            }
        })
    }

    fn write_sequence(&mut self, sort: Sort, elements: &[Term], out: &mut String) {
        if elements.is_empty() {
            return out.push_str(&format!("(as seq.empty {})", self.sort(sort)));
        }
        out.extend((elements.len() > 1).then_some("(seq.++ "));
        for (position, &element) in elements.iter().enumerate() {
            out.push_str(if position == 0 { "(seq.unit " } else { " (seq.unit " });
            self.write(element, out);
            out.push(')');
        }
        out.extend((elements.len() > 1).then_some(')'));
    }

    /// Writes `formula` with the attributes at the roots of `notes`, the outermost of which is first.
    fn write_notes(&mut self, notes: &[Term], formula: Term, out: &mut String) {
        let pool = self.pool;
        let note_of = |&term: &Term| match pool.view(term) {
            (Op::Note(id), args) => Some((id, pool.note(id)?, &args[1..])),
            _ => None,
        };
        let notes = notes.iter().rev().filter_map(note_of).collect_vec();
        let has_pattern = notes.iter().any(|(_, note, _)| **note == Note::Pattern);
        out.push_str("(! ");
        self.write_scope(formula, out);
        for (id, note, terms) in notes {
            let terms = terms.iter().map(|&term| self.term(term)).join(" ");
            let _ = match note {
                Note::Pattern => write!(out, " :pattern ({terms})"),
                Note::NoPattern if has_pattern => Ok(()),
                Note::NoPattern => write!(out, " :no-pattern {terms}"),
                Note::Weight(weight) => write!(out, " :weight {weight}"),
                Note::Label(_, true) => write!(out, " :lblpos {LABEL}{id}"),
                Note::Label(_, false) => write!(out, " :lblneg {LABEL}{id}"),
            };
        }
        out.push(')');
    }

    fn write_builtin(&mut self, id: u32, out: &mut String) {
        let builtin = self.pool.builtin(id);
        let relation = builtin.relation.map(|r| self.names.get(Entity::Symbol(r)).to_owned());
        let indices = builtin.indices.iter().map(i64::to_string).chain(relation).join(" ");
        let is_generic = builtin.parameters.is_empty()
            && builtin.result != Sort::REAL
            && builtin.result != self.pool.regex_sort(self.pool.string_sort());
        let _ = match builtin.name {
            name if is_generic => write!(out, "(as {name} {})", self.sort(builtin.result)),
            name if indices.is_empty() => write!(out, "{name}"),
            name => write!(out, "(_ {name} {indices})"),
        };
    }

    /// Whether the sort of `term` is made of those of its arguments. That of `(left 1)` is not.
    fn is_told_by_arguments(&self, term: Term) -> bool {
        let (pool, args) = (self.pool, self.pool.args(term));
        let given: Set<Sort> =
            args.iter().flat_map(|&arg| pool.component_sorts(pool.sort(arg))).collect();
        !args.is_empty()
            && pool.component_sorts(pool.sort(term)).iter().skip(1).all(|part| given.contains(part))
    }

    fn write_head(&mut self, op: Op, term: Term, out: &mut String) {
        let entity = match op {
            Op::Apply(symbol) => Entity::Symbol(symbol),
            Op::Variable(..) => Entity::Variable(term),
            Op::Element(index, sort) => Entity::Element(sort, index),
            Op::Construct(constructor) => Entity::Constructor(constructor),
            Op::Field(constructor, field) => Entity::Field(constructor, field),
            Op::Is(constructor) => {
                let name = self.names.get(Entity::Constructor(constructor));
                return out.push_str(&format!("(_ is {name})"));
            }
            Op::ConstArray(sort) => {
                return out.push_str(&format!("(as const {})", self.sort(sort)));
            }
            Op::Builtin(id) => return self.write_builtin(id, out),
            _ => return out.push_str(operator(op)),
        };
        if self.overloaded.contains(&entity) && !self.is_told_by_arguments(term) {
            let sort = self.sort(self.pool.sort(term));
            return out.push_str(&format!("(as {} {sort})", self.names.get(entity)));
        }
        out.push_str(self.names.get(entity));
    }
}

/// The spelling of an operator that has a fixed one.
pub fn operator(op: Op) -> &'static str {
    match op {
        Op::Bool(true) => "true",
        Op::Bool(false) => "false",
        Op::Not => "not",
        Op::And => "and",
        Op::Or => "or",
        Op::Implies => "=>",
        Op::Eq => "=",
        Op::Distinct => "distinct",
        Op::Ite => "ite",
        Op::Add => "+",
        Op::Sub | Op::Neg => "-",
        Op::Mul => "*",
        Op::Div => "/",
        Op::IntDiv => "div",
        Op::Mod => "mod",
        Op::Abs => "abs",
        Op::Le => "<=",
        Op::Lt => "<",
        Op::ToReal => "to_real",
        Op::ToInt => "to_int",
        Op::Select => "select",
        Op::Store => "store",
        Op::Forall => "forall",
        Op::Exists => "exists",
        Op::Lambda | Op::Comprehension => "lambda",
        _ => "",
    }
}
