"""The fields that pick a model and set its options, made from the families' declarations."""

from fractions import Fraction

from gnuradio.neuraldec.grc import size_field
from gnuradio.neuraldec.support.models import families_of
from parts import Parameter, choice, parameter, switch

from neuraldec import load, shipped_models
from neuraldec.codes.standards import STANDARDS, sizes_of
from neuraldec.codes.standards.fixed import NOMINAL_RATES
from neuraldec.common.kinds import Choice, NumbersOrName, Switch, Text
from neuraldec.families import FAMILIES, Option
from neuraldec.families.options import EARLY_STOP, LIFT, OF_EVERY_FAMILY
from neuraldec.families.tanner import OF_STANDARD_CODES
from neuraldec.runtime.core.loading import BASELINES

HAS_MODULE = "'neuraldec' in vars()"  # GRC's own Python may lack it
WITH_SIZES = {f"nnms-{name}": name for name in STANDARDS if sizes_of(name)}
SOURCE = (
    "${ model_file if model() == 'file' else model_variable if model() == 'variable' else "
    + "".join(
        f"repr('{model}-%s' % {size_field(model)}) if model() == '{model}' else "
        for model in WITH_SIZES
    )
    + "model }"
)
LABELS = {f"nnms-{name}": f"{standard.label} (nnms-{name})" for name, standard in STANDARDS.items()}
LABELS["nnms-ft8"] = "FT8 and FT4 (nnms-ft8)"


def _size_label(size: str) -> str:
    n, k = map(int, size.split("-"))
    return f"n={n}, k={k}: rate {NOMINAL_RATES.get(size) or Fraction(k, n).limit_denominator(10)}"


def _size_choice(model: str) -> Parameter:
    standard = WITH_SIZES[model]
    sizes = {size: _size_label(size) for size in sizes_of(standard)}
    hide = f"${{ 'none' if model == '{model}' else 'all' }}"
    field = choice(size_field(model), "Size", sizes, "", argument=None, hide=hide)
    field.yaml["default"] = STANDARDS[standard].usual_size
    return field


def _field(option: Option) -> Parameter:
    """Its argument is left out while it stands at its default."""
    name, label, kind = option.name, option.label, option.kind
    help, value = f"{option.help[0].upper()}{option.help[1:]}.", name
    if isinstance(kind, Choice):
        choices = {} if option.default else {"None": "The model's own"}
        choices |= {each: each for each in sorted(kind.choices, key=lambda c: c != option.default)}
        field, value = choice(name, label, choices, help), f"repr(str({name}))"
    elif isinstance(kind, Switch):
        field = switch(name, label, bool(option.default), help)
    elif isinstance(kind, Text) or isinstance(option.default, str):
        field = parameter(name, label, "string", option.default or "", help)
    elif name == "iterations":  # released flowgraphs hold 0 for None
        field = parameter(name, label, "int", 0, f"{help} 0 takes the model's own.")
        value = "'(%s) or None' % iterations"
    elif isinstance(kind, NumbersOrName) and kind.names:
        listed = dict(
            options=["None", *map(repr, kind.names)], option_labels=["The model's own", *kind.names]
        )
        field = parameter(name, label, "raw", None, f"{help} Text needs quotes.", **listed)
    else:
        field = parameter(name, label, "raw", option.default, help)
    default = field.yaml["default"]
    default = repr(default) if field.yaml["dtype"] == "string" else default
    shown = f"not {HAS_MODULE} or neuraldec.grc.takes('{name}', vars())"
    if option.needs:
        shown = f"{option.needs} and ({shown})"
    if option not in OF_EVERY_FAMILY:
        field.yaml["hide"] = f"${{ 'part' if {shown} else 'all' }}"
    on_first_tab = option is EARLY_STOP or (option in OF_STANDARD_CODES and option is not LIFT)
    if not on_first_tab and (option.sets != "decoder" or option in OF_EVERY_FAMILY):
        field.yaml["category"] = "Advanced" if option.sets == "decoder" else "Code"
    argument = f"${{ '' if str({name}) == {default!r} else '{name}=%s, ' % ({value}) }}"
    return field._replace(argument=argument)


class ModelChoice:
    """A block that `decodes` has a field for each option, and any other for those of the frame.

    The shipped models' sizes are written into the ports, for where GRC cannot import the module.
    """

    def __init__(
        self, block: str, default: str, decodes: bool = False, without: tuple[str, ...] = ()
    ) -> None:
        self.block, families = block, families_of(block)
        self._models = {
            name: m for name in shipped_models() if (m := load(name)).family in families
        }
        baselines = [name for name in BASELINES if name in families]
        options = {
            name: option
            for family in families
            for name, option in FAMILIES[family].options.items()
            if name not in ("code", *without) and (decodes or option.sets != "decoder")
        }
        fields = [_field(option) for option in options.values()]
        self.parameters = [
            *self._picking(default, baselines),
            *(field._replace(argument=None) for field in fields),
            parameter(
                "options",
                "Model options",
                "raw",
                "{}",
                "Any options of neuraldec.load as a dict, such as one that both ends share.",
                argument=None,
            ),
            # Last, since GRC evaluates parameters in order.
            parameter(
                "model_check",
                "Model",
                f"${{ neuraldec.grc.check('{block}', vars()) if {HAS_MODULE} else 'raw' }}",
                "",
                "",
                argument=None,
                hide="all",
            ),
        ]
        self.source = SOURCE
        is_classical = f"(model_variable() if model() == 'variable' else model()) in {baselines}"
        code = f"${{ 'code=%s or None, ' % code if {is_classical} else '' }}"
        self.arguments = f"{code}{''.join(str(field.argument) for field in fields)}**${{options}}"
        sizing = ", ".join(name for name, option in options.items() if option.sets != "decoder")
        plain = f"not options and {{{sizing}}} <= {{None, 'None', '', False}}"
        shipped = "'-' in model and '.' not in model and model != 'tuned-minsum'"
        mend = "GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor"
        self.can_be_sized = f"{mend!r} and ({HAS_MODULE} or {shipped} and {plain})"

    def _picking(self, default: str, baselines: list[str]) -> list[Parameter]:
        labels = {name: label for name, label in LABELS.items() if name in self._models}
        labels |= {name: labels.get(name, name) for name in self._models} | {
            name: f"{name} (classical)" for name in baselines
        }
        labels |= {"file": "From a file", "variable": "From an expression"}

        def shown_if(condition: str) -> dict[str, str | None]:
            return dict(argument=None, hide=f"${{ 'none' if {condition} else 'all' }}")

        return [
            parameter(
                "model",
                "Model",
                "string",
                default,
                "A shipped model, a classical decoder, or a variable with a name or a path.",
                argument=None,
                options=list(labels),
                option_labels=list(labels.values()),
                hide="none",
            ),
            *(_size_choice(model) for model in WITH_SIZES),
            parameter(
                "model_file",
                "Model file",
                "file_open",
                "",
                "From `neuraldec train`.",
                **shown_if("model == 'file'"),
            ),
            parameter(
                "model_variable",
                "Expression",
                "raw",
                None,
                "Gives a name, a path, or a model from neuraldec.load.",
                **shown_if("model == 'variable'"),
            ),
            parameter(
                "code",
                "Code",
                "file_open",
                "",
                "For a classical decoder: a name such as bch-63-51, dvbs2-64800-32400, nr or "
                "turbo-757, or a matrix file.",
                **shown_if(f"(model_variable if model == 'variable' else model) in {baselines}"),
            ),
        ]

    def size(self, which: str) -> str:
        listed = {
            name: model.k if which == "k" else model.n for name, model in self._models.items()
        }
        loaded = f"neuraldec.grc.sizes_from('{self.block}', vars()).{which}"
        sizes = ", ".join(f"'{model}': {size_field(model)}" for model in WITH_SIZES)
        of_size = f"int(str({{{sizes}}}[model]).split('-')[{int(which == 'k')}])"
        known = f"{of_size} if model in {list(WITH_SIZES)} else {listed}.get(model, 2)"
        return f"({loaded} if {HAS_MODULE} else {known})"
