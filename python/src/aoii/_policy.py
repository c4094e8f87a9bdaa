"""A user's own policy: what it is called, and how each run gets its own copy."""
from __future__ import annotations

import copy
import dataclasses
import functools
import inspect
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, Union

from . import _tool
from ._errors import InputError

Rule = Callable[..., Any]

__tracebackhide__ = True


@dataclass(frozen=True)
class Policy:
    """A policy of your own, with options. Without options, pass the function or the class itself.

    `rule` is called with a `View` in each slot, and returns one of `view.scenario.actions`. It is a function, or a
    class or an object with `__call__`. Each replication gets a new instance of a class, or a deep copy of an object,
    so those may keep state. A function is shared by all the replications, and must not.
    """

    rule: Rule
    _: KW_ONLY
    name: str | None = None
    """What to call it in rows and plots. The default is the function's or the class's name."""
    batched: bool = False
    """Whether `rule` takes a `BatchView` of all the replications, and returns an array with an action for each."""
    estimate: Rule | None = None
    """Gives each slot's estimate from a view, in place of the estimator. The default is the rule's own method
    `estimate`, if it has one."""
    paced: bool = True
    """Whether a budget is enforced, by calling `rule` only where there is room for a pull. If not, it is called in
    every slot and keeps to the budget by itself, and its action values include MPC's Lagrange multiplier."""

    def __post_init__(self) -> None:
        kind = _unwrapped(self.rule)
        if isinstance(self.rule, str):
            raise InputError(f"Policy is for a rule of your own, not {self.rule!r}; MPC is view.action_values(depth)")
        if not callable(self.rule) or (inspect.isclass(kind) and not any("__call__" in vars(c) for c in kind.__mro__)):
            raise InputError(
                f"{self.rule!r} cannot be called with a view; a policy is a name such as 'mpc:2', a function, or a "
                "class with a method __call__(self, view)"
            )
        if inspect.isclass(kind) and inspect.ismethod(self.estimate):
            raise InputError("estimate is a method of an object, but rule is a class; pass the object as the rule")
        if self.estimate is not None and not callable(self.estimate):
            raise InputError(f"estimate must be a function of a view, not {self.estimate!r}")
        if self.name is not None and not (isinstance(self.name, str) and self.name.strip() and self.name.isprintable()):
            raise InputError(f"a policy's name must be a line of text, not {self.name!r}")


PolicyLike = Union[str, Policy, Rule]


def named(given: object) -> tuple[list[str], list[Policy]]:
    """The names of the policies in a `policy=` argument, in order, and those among them that are the user's own.

    Own policies that share a name with another policy are numbered, so that rows can be told apart.
    """
    if isinstance(given, Mapping) and not all(isinstance(one, str) or not callable(one) for one in given.values()):
        raise InputError("policy must be a list; to name one of your own, use aoii.Policy(function, name=...)")
    listed = [given] if callable(given) else _tool.one_or_many(given)
    policies = [one if isinstance(one, (str, Policy)) else Policy(one) for one in listed]
    names = [one if isinstance(one, str) else one.name or _default_name(one.rule) for one in policies]
    built_in = [part.strip() for one in policies if isinstance(one, str) for part in one.split(",")]
    uses = Counter(built_in + [name for name, one in zip(names, policies) if isinstance(one, Policy)])
    own = []
    for place, one in enumerate(policies):
        if isinstance(one, Policy):
            if uses[names[place]] > 1:
                numbered = (f"{names[place]} {number}" for number in range(1, len(names) + 2))
                names[place] = next(name for name in numbered if name not in names)
            own.append(dataclasses.replace(one, name=names[place]))
    return names, own


def single(given: object) -> tuple[str | None, list[Policy]]:
    """The same for a run that follows one policy. The name is None for the default."""
    names, own = named([] if given is None else given)
    if len(names) > 1:
        raise InputError("policy: a run follows one policy; compare takes several")
    return names[0] if names else None, own


def gives_estimates(policy: Policy) -> bool:
    return policy.estimate is not None or _own_estimate(policy.rule) is not None


def start(policy: Policy) -> tuple[Rule, Rule | None]:
    """The functions that choose the actions and the estimates of one run, or of one batch."""
    try:
        # They are copied together, in case both belong to one object. Functions and classes stay as they are.
        rule, estimate = copy.deepcopy((policy.rule, policy.estimate))
    except Exception as error:
        raise InputError(
            f"{policy.name} cannot be copied for each replication: {error}. Pass its class, or if it keeps no state, "
            "a function that calls it"
        ) from None
    if inspect.isclass(_unwrapped(rule)):
        rule = rule()
    return rule, estimate or (_own_estimate(rule) if gives_estimates(policy) else None)


def note_origin(error: Exception, policy: Policy, slot: int) -> None:
    """Adds the slot to the traceback of a policy's exception, from Python 3.11."""
    if hasattr(error, "add_note"):
        error.add_note(f"Raised by the policy {policy.name} in slot {slot}.")


def _own_estimate(rule: Rule) -> Rule | None:
    """The method `estimate` of a class, of an object, or of the object that a method belongs to."""
    kind = _unwrapped(rule)
    method = getattr(kind.__self__ if inspect.ismethod(kind) else kind, "estimate", None)
    return method if callable(method) else None


def _unwrapped(rule: Rule) -> Rule:
    return _unwrapped(rule.func) if isinstance(rule, functools.partial) else rule


def _default_name(rule: Rule) -> str:
    """A name such as "threshold", or "threshold(level=0.3)" for a partial or a dataclass with plain values."""
    values: list[tuple[str, object]] = []
    if isinstance(rule, functools.partial):
        values = [*(("", value) for value in rule.args), *((f"{key}=", value) for key, value in rule.keywords.items())]
    elif dataclasses.is_dataclass(rule) and not inspect.isclass(rule):
        values = [(f"{field.name}=", getattr(rule, field.name)) for field in dataclasses.fields(rule) if field.init]
    shown = [
        key + (f"{value:g}" if isinstance(value, float) else repr(value))
        for key, value in values
        if isinstance(value, (int, float, str))
    ]
    kind = _unwrapped(rule)
    name: str = getattr(kind, "__name__", type(kind).__name__).strip("<>")
    return f"{name}({', '.join(shown)})" if shown else name
