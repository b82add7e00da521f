"""The fields and ports that GRC entries are made of."""

from typing import Any, NamedTuple

Yaml = dict[str, Any]


class Field(NamedTuple):
    """What `yaml` and `help` leave out, an entry takes from the block's argument `keyword`."""

    yaml: Yaml
    help: str | None
    argument: str | None  # in the block's constructor call
    keyword: str

    def changed(self, **yaml: Any) -> "Field":
        return self._replace(yaml=self.yaml | yaml)


def field(name: str, label: str, tab: str = "General", **more: Any) -> Field:
    """GRC itself quotes string and file parameters, so no template puts quotes around one."""
    keyword, help = more.pop("keyword", name), more.pop("help", None)
    argument = more.pop("argument", f"{keyword}=${{{name}}}")
    yaml = {"id": name, "label": label, "category": tab, "hide": "part"}
    return Field(yaml | more, help, argument, keyword)


def choice(
    name: str, label: str, options: dict[str, str], tab: str = "General", **more: Any
) -> Field:
    more = dict(argument=f"{name}=${{repr(str({name}))}}", default=next(iter(options))) | more
    listed = dict(options=list(options), option_labels=list(options.values()))
    return field(name, label, tab, dtype="enum", **listed, **more)


def shown_if(condition: str, hide: str = "part") -> str:
    """For a field's `hide`. With "none", its value is also drawn on the block."""
    return f"${{ '{hide}' if {condition} else 'all' }}"


def port(dtype: str, vlen: str = "1", **more: Any) -> Yaml:
    return {"domain": "stream", "dtype": dtype, "vlen": f"${{ {vlen} }}", **more}


def message(name: str, optional: bool = True, **more: Any) -> Yaml:
    return {"domain": "message", "id": name, "optional": optional, **more}
