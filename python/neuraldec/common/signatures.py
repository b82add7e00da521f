"""Makes a signature and a docstring show the options that `**options` passes on.

An option is declared and described once, in the function that uses it. `help`, the manual's
reference and GRC's Documentation tab all read the result.
"""

import inspect
import re
from collections.abc import Callable, Collection
from functools import wraps
from typing import Any, TypeVar

from neuraldec.common.checks import check_names

Target = TypeVar("Target", bound=Callable[..., Any])
Described = dict[str, tuple[inspect.Parameter, str]]

_ARGS = re.compile(r"\n\nArgs:((?:\n    .*)*)")
_ARGUMENT = re.compile(r"\n    (\w+): (.*(?:\n {8}.*)*)")


def argument_help(target: Any) -> dict[str, str]:
    """The entries under "Args:" in a function's docstring, or in those of a class and its bases."""
    owners = reversed(getattr(target, "__mro__", [target]))
    sections = (_ARGS.search(inspect.cleandoc(owner.__doc__ or "")) for owner in owners)
    return dict(_ARGUMENT.findall("".join(section[1] for section in sections if section)))


def options_of(target: Any) -> Described:
    """The described arguments of a function, or of a class and its bases."""
    owners = reversed(getattr(target, "__mro__", [target, None])[:-1])  # all but `object`
    parameters = {n: p for owner in owners for n, p in inspect.signature(owner).parameters.items()}
    return {
        n: (parameters[n], text) for n, text in argument_help(target).items() if n in parameters
    }


def shows_options(
    *groups: Described, also_takes: Collection[str] = ()
) -> Callable[[Target], Target]:
    """Adds these options to a function or a class, and answers a mistyped one with the nearest."""

    def decorate(target: Any) -> Any:
        function = inspect.unwrap(target.__init__ if inspect.isclass(target) else target)
        signature, help = inspect.signature(function), {}
        shown = dict(signature.parameters)
        for name, (parameter, text) in (item for group in groups for item in group.items()):
            shown.setdefault(name, parameter.replace(kind=parameter.KEYWORD_ONLY))
            help[name] = text
        help |= argument_help(target)
        known = {*shown, *also_takes} - {n for n, p in shown.items() if p.kind == p.VAR_KEYWORD}

        @wraps(function)
        def checked(*arguments: Any, **options: Any) -> Any:
            if options:
                check_names(options.keys(), known)
            return function(*arguments, **options)

        in_order = sorted(shown.values(), key=lambda parameter: parameter.kind)
        vars(checked)["__signature__"] = signature.replace(parameters=in_order)
        entries = "".join(f"\n    {name}: {help[name]}" for name in shown if name in help)
        doc = _ARGS.sub("", inspect.cleandoc(target.__doc__ or ""))
        text, *attributes = doc.partition("\n\nAttributes:")
        result = target if inspect.isclass(target) else checked
        result.__doc__ = text + f"\n\nArgs:{entries}" * bool(entries) + "".join(attributes)
        if result is target:
            target.__init__ = checked  # type: ignore[method-assign, misc]
        return result

    return decorate
