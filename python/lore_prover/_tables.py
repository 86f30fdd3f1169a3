"""A function as z3py's `FuncInterp`: values at some points, and a term for the rest."""

import z3

from ._values import vector
from ._vocabulary import key


def table(
    function: z3.FuncDeclRef, parameters: list[z3.ExprRef], body: z3.ExprRef
) -> z3.FuncInterp:
    """For the `function` that maps the constants `parameters` to `body`."""
    context = function.ctx
    # In this order parameter i becomes `Var(i)`, also under the binders of `body`.
    rest = z3.Lambda(parameters[::-1], z3.simplify(body, expand_select_store=True)).body()
    entries: dict[tuple[int, ...], tuple[list[z3.ExprRef], z3.ExprRef]] = {}
    while z3.is_app_of(rest, z3.Z3_OP_ITE) and _is_ground(rest.arg(1)):
        condition, value, otherwise = rest.children()
        if not (point := _point(condition, len(parameters))):
            break
        entries.setdefault(tuple(map(key, point)), (point, value))
        rest = otherwise

    model = z3.Model(context)
    made = z3.Z3_add_func_interp(context.ref(), model.model, function.ast, rest.as_ast())
    result = z3.FuncInterp(made, context)
    for point, value in entries.values():
        arguments = vector(point, context)
        z3.Z3_func_interp_add_entry(context.ref(), result.f, arguments.vector, value.as_ast())
    return result


def _point(condition: z3.BoolRef, arity: int) -> list[z3.ExprRef] | None:
    """The arguments at which `condition` holds, if it does no more than spell them out."""
    tests = condition.children() if z3.is_and(condition) else [condition]
    point = dict(filter(None, map(_coordinate, tests)))
    if not len(point) == len(tests) == arity:
        return None
    return [point[index] for index in range(arity)]


def _coordinate(test: z3.BoolRef) -> tuple[int, z3.ExprRef] | None:
    """The index of the parameter that `test` fixes, and its value."""
    if z3.is_eq(test):
        variable, value = sorted(test.children(), key=_is_ground)
    elif z3.is_not(test):
        variable, value = test.arg(0), z3.BoolVal(False, test.ctx)
    else:
        variable, value = test, z3.BoolVal(True, test.ctx)
    return (
        (z3.get_var_index(variable), value) if z3.is_var(variable) and _is_ground(value) else None
    )


def _is_ground(term: z3.ExprRef) -> bool:
    return bool(z3.Z3_is_ground(term.ctx_ref(), term.as_ast()))
