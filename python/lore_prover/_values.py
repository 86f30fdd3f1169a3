"""The values that `lore` prints, as z3py terms."""

import re
from collections.abc import Iterable

import z3

from ._elements import Elements
from ._vocabulary import NAME, Untranslatable, Vocabulary, parts

_INTEGER = re.compile(r"[0-9]+")
_STRING = r'"[^"]*"'
_ELEMENT = re.compile(rf"{_STRING}|\(as @({NAME.pattern})_([0-9]+) \1\)")
_TESTER = re.compile(rf"{_STRING}|\(_ is ({NAME.pattern})\)")


def read_value(
    text: str, sort: z3.SortRef, vocabulary: Vocabulary, elements: Elements
) -> z3.ExprRef:
    """The term for `text`, which is a value of `sort`."""
    if text in ("true", "false"):
        return z3.BoolVal(text == "true", sort.ctx)
    if _INTEGER.fullmatch(text):
        return sort.cast(text) if z3.is_arith_sort(sort) else z3.IntVal(text, sort.ctx)

    # Z3's parser reads formulas only.
    functions = {"is-value": z3.Function("is-value", _curried(sort), z3.BoolSort(sort.ctx))}

    def element(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        name, own = f"{match[1]}-{match[2]}", vocabulary.meanings[match[1]]
        functions[name] = elements.value(match[0], own).decl()
        return name

    def tester(match: re.Match[str]) -> str:
        if not match[1]:
            return match[0]
        constructor = vocabulary.meanings[match[1]]
        own = constructor.range()
        index = next(i for i in range(own.num_constructors()) if own.constructor(i).eq(constructor))
        functions[f"is-{match[1]}"] = own.recognizer(index)
        return f"is-{match[1]}"

    text = _TESTER.sub(tester, _ELEMENT.sub(element, text))
    known = {name: vocabulary.meanings.get(name) for name in NAME.findall(text)}
    sorts = {name: one for name, one in known.items() if isinstance(one, z3.SortRef)}
    functions |= {name: one for name, one in known.items() if isinstance(one, z3.FuncDeclRef)}
    try:
        formula = z3.parse_smt2_string(f"(assert (is-value {text}))", sorts, functions, sort.ctx)[0]
    except z3.Z3Exception:
        raise Untranslatable(
            "z3py has no term for it, as for a table over an endless sort"
        ) from None
    # Fractions and negative numbers are terms until they are simplified.
    return z3.simplify(_uncurried(formula.arg(0), sort))


def vector(terms: Iterable[z3.ExprRef], context: z3.Context) -> z3.AstVector:
    result = z3.AstVector(ctx=context)
    for term in terms:
        result.push(term)
    return result


def _curried(sort: z3.SortRef) -> z3.SortRef:
    """To `lore`, an array with several indices is an array of arrays."""
    if sort.kind() != z3.Z3_ARRAY_SORT:
        return sort
    *indices, result = map(_curried, parts(sort))
    for index in reversed(indices):
        result = z3.ArraySort(index, result)
    return result


def _uncurried(value: z3.ExprRef, sort: z3.SortRef) -> z3.ExprRef:
    if value.sort().eq(sort):
        return value
    indices = [z3.FreshConst(index, "x") for index in parts(sort)[:-1]]
    for index in indices:
        if not index.sort().eq(value.sort().domain()):
            raise Untranslatable("it is indexed by an array with several indices")
        value = value[index]
    return z3.Lambda(indices, _uncurried(value, sort.range()))
