"""Keeps the import paths of earlier releases working, and the old names of attributes."""

import importlib
import sys
from collections.abc import Sequence
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Under each package, its old modules. After a colon are the modules that hold those names now.
# One that ends in a dot is a folder, into which the module moved under its own name.
_MOVES = {
    "neuraldec": """
        checks,kinds,faults,files,standard_output,iq,moved:common. air,packets,transfer:link.
        recordings,recording_thread:pilots. models.iterative:models.deepturbo
        formats:runtime.conditioning. cli.through_front_end:cli.decode""",
    "neuraldec.link.packets": "asker:arq_poller inbox:arq_receiver",
    "neuraldec.training.recipes": "block:tanner turbo:deepturbo",
    "neuraldec.runtime": """
        levels,loading,model,model_file,options,torch_backend:core. adaptation:adapting.steps
        adaptive,guard,learner,pilot_frames:adapting. convolutional:decoders.trellis
        turbo:decoders.turbo
        deepcode,finish,metric,stages,windows:decoders. nrsc:decoders.nrsc,decoders.mind
        block:decoders.tanner,decoders.minsum,decoders.hyperbp
        iterative:decoders.deepturbo,decoders.turboae,decoders.mind decoders.finish:decoders.osd
        core.levels:conditioning.gain_noise core.combining:conditioning.combining
        streams.depuncturer:conditioning.depuncturer streams.modulated:conditioning.items
        streams.endless:streams.streaming_decoder streams.health:streams.failure_monitor
        streams.level_tracker:streams.gain_noise_tracker
        adapting.small_parts:adapting.equaliser_step""",
    "neuraldec.runtime.front_end": """
        blind,pilots:acquisition. placing:acquisition.alignment alphabet:constellation piece:block
        controller:control. review:control.reestimation watch:control.scheduling link:equaliser
        worth:control.bypass carrier:carrier_tracking turns:phase_ambiguity rounds:turbo_loop
        fitting:channel_estimation gathering:segmenter readers:soft_decoder weigher:llr_network
        stream_reader:soft_stream_decoder signals:filters,interference""",
    "gnuradio.neuraldec.support": """
        base,queued,framed,messages,workarounds,tags:scheduler. rates_widget,response_widget:qt.
        cutter,framer,packer,packets:framing. adapting,pipelines,front_end:codec.
        audio,devices,sample_io,zmq_sink,burst_end,burst_tags,packet_end:radio.
        endless:codec.streaming coding:codec.coding,models""",
}
# In a module that moved, the released names that have changed.
_RENAMED = {
    "neuraldec.runtime.conditioning.gain_noise": {
        "Levels": "GainAndNoise",
        "given_levels": "given_gain_noise",
        "levels_of_llrs": "gain_noise_of_llrs",
        "estimate_levels": "estimate_gain_noise",
    },
}
MOVED = {
    f"{package}.{old}": [f"{package}.{new}{old * new.endswith('.')}" for new in homes.split(",")]
    for package, moves in _MOVES.items()
    for modules, homes in (move.split(":") for move in moves.split())
    for old in modules.split(",")
}


def _homes(name: str) -> list[str]:
    """A module also moves with its package."""
    package, _, module = name.rpartition(".")
    return MOVED.get(name) or [f"{home}.{module}" for home in MOVED.get(package, ())]


class _OldPaths(MetaPathFinder, Loader):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _homes(name) else None

    def exec_module(self, module: ModuleType) -> None:
        homes = [importlib.import_module(path) for path in _homes(module.__name__)]
        for home in homes:
            for old, new in _RENAMED.get(home.__name__, {}).items():
                setattr(home, old, getattr(home, new))
        if len(homes) == 1:
            sys.modules[module.__name__] = homes[0]
            return
        for home in homes:
            vars(module).update({n: v for n, v in vars(home).items() if not n.startswith("__")})


def old_attribute(package: str, name: str) -> Any:
    """For a package's `__getattr__`, as `neuraldec.runtime.loading` needed no import of its own."""
    if f"{package}.{name}" not in MOVED:
        raise AttributeError(f"module {package!r} has no attribute {name!r}")
    return importlib.import_module(f"{package}.{name}")


def renamed(name: str) -> Any:
    """A property for a released attribute that now has this name."""
    return property(lambda self: getattr(self, name), lambda self, new: setattr(self, name, new))


# It goes first, or a moved package's modules would be loaded a second time under their old names.
sys.meta_path.insert(0, _OldPaths())
