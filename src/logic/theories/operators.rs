//! The operators that only a solver interprets: their names and their sort rules.
//!
//! Nothing here computes with them. A term over them is as opaque to the passes as an application
//! of a declared function, but it means the same in every model.
//!
//! An application is checked by matching its arguments against the slots of a signature.
//!
//! ```text
//! signature     seq.nth takes [Sequence, Int] and gives Any
//! arguments     Seq(Bool), Int
//! match         Any is Bool, which is the sort of the result
//! ```

use std::mem::discriminant;

use crate::logic::terms::{Builtin, Op, Pool, Sort, SortKind, Symbol, Term, Theory};

use Slot::*;

/// A sort in a signature. Within one signature, all but [`AnyBits`] stand for one sort each.
#[derive(Clone, Copy)]
enum Slot {
    Bool,
    Int,
    Real,
    Rounding,
    Char,
    Text,
    Bits,
    AnyBits,
    Float,
    Any,
    Other,
    /// A sequence of [`Any`].
    Sequence,
    OtherSequence,
    Regex,
    Set,
    /// An array from [`Other`] to [`Any`].
    Array,
    /// A function. The last slot is its result, and the others are its parameters.
    Function(&'static [Slot]),
    /// As many bits as the indices and the widths of the arguments give.
    Width(fn(&[i64], &[i64]) -> Option<i64>),
    /// The floating-point sort that the two indices name.
    IndexedFloat,
    /// The floating-point sort whose sign, exponent and significand have the widths of the
    /// arguments.
    ComposedFloat,
}

/// Names that share a signature.
struct Entry {
    names: &'static str,
    indices: Count,
    parameters: &'static [Slot],
    /// The last parameter may be repeated.
    is_variadic: bool,
    result: Slot,
}

/// How many indices an operator takes.
#[derive(Clone, Copy)]
enum Count {
    Exactly(usize),
    /// A bound, and a weight for each argument.
    OneMoreThanArguments,
}

const fn fixed(names: &'static str, parameters: &'static [Slot], result: Slot) -> Entry {
    Entry { names, indices: Count::Exactly(0), parameters, is_variadic: false, result }
}

const fn variadic(names: &'static str, parameters: &'static [Slot], result: Slot) -> Entry {
    Entry { is_variadic: true, ..fixed(names, parameters, result) }
}

impl Entry {
    const fn indexed(self, count: usize) -> Entry {
        Entry { indices: Count::Exactly(count), ..self }
    }
}

const INDEXED_WIDTH: Slot = Width(|indices, _| Some(indices[0]));
const TOTAL_WIDTH: Slot = Width(|_, widths| Some(widths.iter().sum()));

const BIT_VECTORS: &[Entry] = &[
    fixed("bvnot bvneg", &[Bits], Bits),
    variadic("bvand bvor bvxor bvxnor bvadd bvmul", &[Bits], Bits),
    fixed(
        "bvnand bvnor bvsub bvudiv bvurem bvsdiv bvsrem bvsmod bvshl bvlshr bvashr \
         bvudiv_i bvurem_i bvsdiv_i bvsrem_i bvsmod_i ext_rotate_left ext_rotate_right",
        &[Bits, Bits],
        Bits,
    ),
    fixed(
        "bvult bvule bvugt bvuge bvslt bvsle bvsgt bvsge bvuaddo bvsaddo bvumulo bvsmulo bvusubo \
         bvssubo bvsdivo bvumul_noovfl bvsmul_noovfl bvsmul_noudfl",
        &[Bits, Bits],
        Bool,
    ),
    fixed("bvnego", &[Bits], Bool),
    fixed("bvcomp", &[Bits, Bits], Width(|_, _| Some(1))),
    fixed("bvredor bvredand", &[Bits], Width(|_, _| Some(1))),
    fixed("bv2int bv2nat ubv_to_int sbv_to_int", &[Bits], Int),
    fixed("bv2int", &[Bits], Int).indexed(1),
    variadic("concat", &[AnyBits], TOTAL_WIDTH),
    fixed("extract", &[Bits], Width(extracted)).indexed(2),
    fixed("repeat", &[Bits], Width(|count, widths| count[0].checked_mul(widths[0]))).indexed(1),
    fixed("zero_extend sign_extend", &[Bits], Width(extended)).indexed(1),
    fixed("rotate_left rotate_right", &[Bits], Bits).indexed(1),
    fixed("bit2bool", &[Bits], Bool).indexed(1),
    fixed("int2bv int_to_bv nat2bv", &[Int], INDEXED_WIDTH).indexed(1),
];

fn extracted(ends: &[i64], widths: &[i64]) -> Option<i64> {
    (ends[0] < widths[0]).then(|| ends[0] - ends[1] + 1)
}

fn extended(count: &[i64], widths: &[i64]) -> Option<i64> {
    count[0].checked_add(widths[0])
}

const FLOATS: &[Entry] = &[
    fixed("fp", &[AnyBits, AnyBits, AnyBits], ComposedFloat),
    fixed("fp.abs fp.neg", &[Float], Float),
    fixed("fp.add fp.sub fp.mul fp.div", &[Rounding, Float, Float], Float),
    fixed("fp.fma", &[Rounding, Float, Float, Float], Float),
    fixed("fp.sqrt fp.roundToIntegral", &[Rounding, Float], Float),
    fixed("fp.rem fp.min fp.max", &[Float, Float], Float),
    variadic("fp.leq fp.lt fp.geq fp.gt fp.eq", &[Float, Float], Bool),
    fixed(
        "fp.isNormal fp.isSubnormal fp.isZero fp.isInfinite fp.isNaN fp.isNegative fp.isPositive",
        &[Float],
        Bool,
    ),
    fixed("to_fp", &[Bits], IndexedFloat).indexed(2),
    fixed("to_fp", &[Rounding, Float], IndexedFloat).indexed(2),
    fixed("to_fp", &[Rounding, Real], IndexedFloat).indexed(2),
    fixed("to_fp", &[Rounding, Real, Int], IndexedFloat).indexed(2),
    fixed("to_fp", &[Rounding, Int, Real], IndexedFloat).indexed(2),
    fixed("to_fp to_fp_unsigned", &[Rounding, Bits], IndexedFloat).indexed(2),
    fixed("fp.to_ubv fp.to_sbv", &[Rounding, Float], INDEXED_WIDTH).indexed(1),
    fixed("fp.to_real", &[Float], Real),
    fixed("fp.to_ieee_bv to_ieee_bv", &[Float], TOTAL_WIDTH),
];

const SEQUENCES: &[Entry] = &[
    variadic("seq.++ str.++", &[Sequence], Sequence),
    fixed("seq.len str.len", &[Sequence], Int),
    fixed("seq.at str.at seq.power", &[Sequence, Int], Sequence),
    fixed("seq.nth seq.nth_i", &[Sequence, Int], Any),
    fixed("seq.extract str.substr", &[Sequence, Int, Int], Sequence),
    fixed(
        "seq.contains seq.prefixof seq.suffixof str.contains str.prefixof str.suffixof",
        &[Sequence, Sequence],
        Bool,
    ),
    fixed("seq.indexof str.indexof seq.last_indexof", &[Sequence, Sequence], Int),
    fixed("seq.indexof str.indexof", &[Sequence, Sequence, Int], Int),
    fixed(
        "seq.replace seq.replace_all str.replace str.replace_all",
        &[Sequence, Sequence, Sequence],
        Sequence,
    ),
    fixed("str.replace_re str.replace_re_all", &[Sequence, Regex, Sequence], Sequence),
    fixed("seq.map", &[Function(&[Any, Other]), Sequence], OtherSequence),
    fixed("seq.mapi", &[Function(&[Int, Any, Other]), Int, Sequence], OtherSequence),
    fixed("seq.foldl seq.fold_left", &[Function(&[Other, Any, Other]), Other, Sequence], Other),
    fixed(
        "seq.foldli seq.fold_lefti",
        &[Function(&[Int, Other, Any, Other]), Int, Other, Sequence],
        Other,
    ),
    fixed("str.< str.<=", &[Text, Text], Bool),
    fixed("str.is_digit", &[Text], Bool),
    fixed("str.to_code str.to_int str.to.int str.to-int", &[Text], Int),
    fixed("str.from_code str.from_int str.from-int int.to.str", &[Int], Text),
    fixed("str.from_ubv str.from_sbv", &[Bits], Text),
    fixed("char.<=", &[Char, Char], Bool),
    fixed("char.is_digit", &[Char], Bool),
    fixed("char.to_int", &[Char], Int),
    fixed("char.to_bv", &[Char], Width(|_, _| Some(18))),
    fixed("char.from_bv", &[Bits], Char),
    fixed("seq.to.re str.to_re str.to.re str.to-re", &[Sequence], Regex),
    fixed("seq.in.re str.in_re str.in.re str.in-re", &[Sequence, Regex], Bool),
    fixed("re.none re.nostr re.empty re.all re.allchar", &[], Regex),
    variadic("re.++ re.union re.inter re.diff", &[Regex], Regex),
    fixed("re.* re.+ re.opt re.comp re.complement re.reverse", &[Regex], Regex),
    fixed("re.range", &[Sequence, Sequence], Regex),
    fixed("re.^ re.loop", &[Regex], Regex).indexed(1),
    fixed("re.loop", &[Regex], Regex).indexed(2),
    variadic("re.loop", &[Regex, Int], Regex),
];

const Z3: &[Entry] = &[
    fixed("^ **", &[Int, Int], Int),
    fixed("^ **", &[Real, Real], Real),
    variadic("union intersection", &[Set], Set),
    fixed("setminus", &[Set, Set], Set),
    fixed("complement", &[Set], Set),
    fixed("subset", &[Set, Set], Bool),
    variadic("at-most at-least", &[Bool], Bool).indexed(1),
    Entry { indices: Count::OneMoreThanArguments, ..variadic("pble pbge pbeq", &[Bool], Bool) },
];

const EXPERIMENTAL: &[Entry] = &[
    fixed("sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh exp log", &[Real], Real),
    fixed("pi euler", &[], Real),
    fixed("default", &[Array], Any),
    fixed("partial-order linear-order piecewise-linear-order tree-order", &[Any, Any], Bool)
        .indexed(1),
];

const TABLE: [(Theory, &[Entry]); 5] = [
    (Theory::BitVectors, BIT_VECTORS),
    (Theory::Floats, FLOATS),
    (Theory::Sequences, SEQUENCES),
    (Theory::Z3, Z3),
    (Theory::Experimental, EXPERIMENTAL),
];

/// Why a name and some arguments make no term of a theory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misfit {
    UnknownName,
    /// No signature of this name takes these indices and these sorts.
    Signature,
}

impl Pool {
    /// The operator `name` with `indices`, applied to `args`. An operator without arguments, such
    /// as `re.all`, takes its sort from `result`.
    pub fn builtin_term(
        &self,
        name: &str,
        indices: &[i64],
        args: &[Term],
        result: Option<Sort>,
    ) -> Result<Term, Misfit> {
        let mut misfit = Misfit::UnknownName;
        for (theory, entry) in TABLE.iter().flat_map(|(t, all)| all.iter().map(move |e| (*t, e))) {
            let mut names = entry.names.split(' ').filter(|_| entry.names.contains(name));
            let Some(name) = names.find(|known| *known == name) else { continue };
            misfit = Misfit::Signature;
            let mut matcher = Matcher { pool: self, indices, bound: vec![], widths: vec![] };
            if let Some((args, result)) = matcher.apply(entry, args, result) {
                let (indices, parameters) = (indices.to_vec(), self.sorts_of(&args));
                let builtin = Builtin { name, theory, indices, relation: None, parameters, result };
                return Ok(self.fold(Op::Builtin(self.intern(builtin)), &args));
            }
        }
        Err(misfit)
    }

    /// Z3's closure of `relation`. It is left to Z3 what that means.
    pub fn z3_closure(&self, relation: Symbol) -> Op {
        Op::Builtin(self.intern(Builtin {
            name: "transitive-closure",
            theory: Theory::Experimental,
            indices: vec![],
            relation: Some(relation),
            parameters: self.symbol(relation).parameters.clone(),
            result: Sort::BOOL,
        }))
    }
}

/// What the slots of one signature stand for so far.
struct Matcher<'a> {
    pool: &'a Pool,
    indices: &'a [i64],
    bound: Vec<(Slot, Sort)>,
    /// The widths of the bit-vectors and floats among the arguments.
    widths: Vec<i64>,
}

impl Matcher<'_> {
    /// The arguments as the operator takes them, and the sort of the result.
    fn apply(
        &mut self,
        entry: &Entry,
        args: &[Term],
        result: Option<Sort>,
    ) -> Option<(Vec<Term>, Sort)> {
        let Entry { parameters, is_variadic, .. } = *entry;
        let has_indices = match entry.indices {
            Count::Exactly(count) => {
                self.indices.len() == count
                    && self.indices.iter().all(|index| (0..1 << 31).contains(index))
            }
            Count::OneMoreThanArguments => self.indices.len() == args.len() + 1,
        };
        let has_arguments =
            args.len() == parameters.len() || is_variadic && args.len() > parameters.len();
        if !has_indices || !has_arguments {
            return None;
        }

        let slots = parameters.iter().chain(parameters.last().into_iter().cycle());
        let args = args.iter().zip(slots).map(|(&arg, &slot)| self.argument(slot, arg));
        let args: Vec<Term> = args.collect::<Option<_>>()?;
        if let (Some(sort), []) = (result, &args[..]) {
            self.unify(entry.result, sort)?;
        }
        let sort = self.sort(entry.result)?;
        // Reinterpreting bits as a float must keep their number.
        let loses_bits = matches!((entry.result, parameters), (IndexedFloat, [Bits]))
            && self.widths[0] != self.indices.iter().sum::<i64>();
        (!loses_bits).then_some((args, sort))
    }

    fn argument(&mut self, slot: Slot, arg: Term) -> Option<Term> {
        let pool = self.pool;
        let arg = match slot {
            Real => pool.coerce(arg, Sort::REAL),
            Function(slots) => return self.function(slots, arg),
            _ => arg,
        };
        self.unify(slot, pool.sort(arg))?;
        self.widths.extend(pool.width(pool.sort(arg)).map(i64::from));
        Some(arg)
    }

    /// The nested array `array` as a function of all its indices at once.
    fn function(&mut self, slots: &[Slot], mut array: Term) -> Option<Term> {
        let (pool, mut variables) = (self.pool, vec![]);
        let (&result, parameters) = slots.split_last()?;
        for &slot in parameters {
            let SortKind::Array(index, _) = *pool.kind(pool.sort(array)) else { return None };
            self.unify(slot, index)?;
            let variable = pool.variable("x", index);
            array = pool.fold(Op::Select, &[array, variable]);
            variables.push(variable);
        }
        self.unify(result, pool.sort(array))?;
        Some(pool.lambda(&variables, array))
    }

    fn unify(&mut self, slot: Slot, sort: Sort) -> Option<()> {
        match (slot, self.pool.kind(sort)) {
            (AnyBits, SortKind::BitVec(_)) => Some(()),
            (Bits, SortKind::BitVec(_)) | (Float, SortKind::Float(..)) | (Any | Other, _) => {
                if self.sort(slot).is_none() {
                    self.bound.push((slot, sort));
                }
                (self.sort(slot)? == sort).then_some(())
            }
            (Sequence, &SortKind::Sequence(element)) => self.unify(Any, element),
            (Regex, &SortKind::Regex(sequence)) => self.unify(Sequence, sequence),
            (Set, &SortKind::Array(element, Sort::BOOL)) => self.unify(Any, element),
            (Array, &SortKind::Array(index, element)) => {
                self.unify(Other, index).and(self.unify(Any, element))
            }
            (Bool | Int | Real | Rounding | Char | Text, _) => {
                (self.sort(slot)? == sort).then_some(())
            }
            _ => None,
        }
    }

    fn sort(&self, slot: Slot) -> Option<Sort> {
        let pool = self.pool;
        let size = |size: i64| u32::try_from(size).ok();
        Some(match slot {
            Bool => Sort::BOOL,
            Int => Sort::INT,
            Real => Sort::REAL,
            Rounding => pool.rounding_sort(),
            Char => pool.character_sort(),
            Text => pool.string_sort(),
            Sequence => pool.sequence_sort(self.sort(Any)?),
            OtherSequence => pool.sequence_sort(self.sort(Other)?),
            Regex => pool.regex_sort(self.sort(Sequence).unwrap_or_else(|| pool.string_sort())),
            Set => pool.array_sort(self.sort(Any)?, Sort::BOOL),
            Width(rule) => pool.bit_vector_sort(size(rule(self.indices, &self.widths)?)?)?,
            IndexedFloat => pool.float_sort(size(self.indices[0])?, size(self.indices[1])?)?,
            ComposedFloat if self.widths[0] == 1 => {
                pool.float_sort(size(self.widths[1])?, size(self.widths[2] + 1)?)?
            }
            _ => {
                let is_same = |known: &Slot| discriminant(known) == discriminant(&slot);
                self.bound.iter().find(|(known, _)| is_same(known))?.1
            }
        })
    }
}
