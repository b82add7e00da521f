"""The fields that pick a model and set its options, made from the families' declarations."""

from fractions import Fraction
from typing import Any

from gnuradio.neuraldec.grc import size_field
from gnuradio.neuraldec.support.models import families_of, options_for
from parts import Field, Yaml, choice, field, port, shown_if

from neuraldec import load, shipped_models
from neuraldec.codes.standards import STANDARDS, sizes_of
from neuraldec.codes.standards.fixed import NOMINAL_RATES
from neuraldec.common.kinds import Choice, NumbersOrName, Switch, Text
from neuraldec.families import Option
from neuraldec.families.options import CODE, EARLY_STOP, OF_EVERY_FAMILY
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
LABELS["tinyturbo-ccsds"] = "CCSDS turbo (tinyturbo-ccsds)"
LABELS["tinyturbo-lte"] = "LTE turbo (tinyturbo-lte)"
LABELS["nnms-ft8"] = "FT8 and FT4 (nnms-ft8)"
_MODEL_HELP = "The code and its decoder. Pick one, or type the name of a variable that holds one."
_EXPRESSION_HELP = "Python that gives a model's name, its path, or a model from neuraldec.load."


def _size_label(size: str) -> str:
    n, k = map(int, size.split("-"))
    return f"n={n}, k={k}: rate {NOMINAL_RATES.get(size) or Fraction(k, n).limit_denominator(10)}"


def _size_choice(model: str) -> Field:
    standard = WITH_SIZES[model]
    sizes = {size: _size_label(size) for size in sizes_of(standard)}
    hide, usual = shown_if(f"model == '{model}'", "none"), STANDARDS[standard].usual_size
    return choice(
        size_field(model), "Size", sizes, help="", argument=None, default=usual, hide=hide
    )


def _option_field(option: Option) -> Field:
    """Its argument is left out while it stands at its default."""
    name, label, kind, value = option.name, option.label, option.kind, option.name
    tab = "Advanced" if option in OF_EVERY_FAMILY and option is not EARLY_STOP else "Decoder"
    tab = "General" if name in ("k", "n", "rate") else tab if option.sets == "decoder" else "Code"
    made = field(name, label, tab, help=option.help, dtype="raw", default=option.default)
    if isinstance(kind, Choice):
        choices = {} if option.default else {"None": "None" if name == "crc" else "The model's own"}
        choices |= {each: each for each in sorted(kind.choices, key=lambda c: c != option.default)}
        made, value = choice(name, label, choices, tab, help=option.help), f"repr(str({name}))"
    elif isinstance(kind, Switch):
        made = made.changed(dtype="bool", default=bool(option.default))
    elif isinstance(kind, Text) or isinstance(option.default, str):
        made = made.changed(dtype="string", default=option.default or "")
    elif name == "iterations":  # released flowgraphs hold 0 for None
        made = made.changed(dtype="int", default=0)._replace(help=f"{option.help} 0 keeps those.")
        value = "'(%s) or None' % iterations"
    elif isinstance(kind, NumbersOrName) and kind.names:
        values, labels = ["None", *map(repr, kind.names)], ["The model's own", *kind.names]
        made = made.changed(options=values, option_labels=labels)
        made = made._replace(help=f"{option.help} Text needs quotes.")
    default = (repr if made.yaml["dtype"] == "string" else str)(made.yaml["default"])
    shown = f"not {HAS_MODULE} or neuraldec.grc.takes('{name}', vars())"
    shown = f"{option.needs} and ({shown})" if option.needs else shown
    argument = f"${{ '' if str({name}) == {default!r} else '{name}=%s, ' % ({value}) }}"
    made = made if option in OF_EVERY_FAMILY else made.changed(hide=shown_if(shown))
    return made._replace(argument=argument)


def _own(name: str, label: str, dtype: str, default: Any, help: str, **more: Any) -> Field:
    """A field that is no argument of the block's by itself."""
    return field(name, label, dtype=dtype, default=default, help=help, argument=None, **more)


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
        every = options_for(block, decodes).items()
        options = {name: option for name, option in every if name not in ("code", *without)}
        fields = [_option_field(option) for option in options.values()]
        more = "Any options of neuraldec.load as a dict, such as one that both ends share."
        check = f"${{ neuraldec.grc.check('{block}', vars()) if {HAS_MODULE} else 'raw' }}"
        self.fields = [
            *self._picking(default, baselines),
            *(each._replace(argument=None) for each in fields),
            _own("options", "More model options", "raw", "{}", more, category="Advanced"),
            _own("model_check", "Model", check, "", "", hide="all"),  # last: GRC goes in order
        ]
        self.source = SOURCE
        is_classical = f"(model_variable() if model() == 'variable' else model()) in {baselines}"
        code = f"${{ 'code=%s or None, ' % code if {is_classical} else '' }}"
        self.arguments = f"{code}{''.join(str(each.argument) for each in fields)}**${{options}}"
        sizing = ", ".join(name for name, option in options.items() if option.sets != "decoder")
        plain = f"not options and {{{sizing}}} <= {{None, 'None', '', False}}"
        shipped = "'-' in model and '.' not in model and model != 'tuned-minsum'"
        mend = "GRC cannot import gr-neuraldec, and needs it for this model: run neuraldec doctor"
        self.can_be_sized = f"{mend!r} and ({HAS_MODULE} or {shipped} and {plain})"

    def _picking(self, default: str, baselines: list[str]) -> list[Field]:
        labels = {name: label for name, label in LABELS.items() if name in self._models}
        labels |= {name: labels.get(name, name) for name in self._models} | {
            name: f"{name} (classical)" for name in baselines
        }
        labels |= {"file": "From a file", "variable": "From an expression"}
        listed = dict(options=list(labels), option_labels=list(labels.values()), hide="none")
        of_file, of_variable = (shown_if(f"model == '{m}'", "none") for m in ("file", "variable"))
        source = "(model_variable if model == 'variable' else model)"
        of_code = shown_if(f"{source} in {baselines}", "none")
        return [
            _own("model", "Model", "string", default, _MODEL_HELP, **listed),
            *(_size_choice(model) for model in WITH_SIZES),
            _own(
                "model_file", "Model file", "file_open", "", "One that you trained.", hide=of_file
            ),
            _own("model_variable", "Expression", "raw", None, _EXPRESSION_HELP, hide=of_variable),
            _own("code", "Code", "file_open", "", CODE.help * bool(baselines), hide=of_code),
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

    def frames(self, dtype: str, which: str) -> list[Yaml]:
        """The port of a block that has the field `vectors`."""
        return [port(dtype, f"{self.size(which)} if vectors else 1")]
