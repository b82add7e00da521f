import os

import pytest

from helpers import ROOT, run_python
from neuraldec import kernels


@pytest.mark.parametrize(
    "target", [t for t in kernels.available_targets() if t != kernels.target()]
)
def test_the_kernels_tests_pass_on_each_other_simd_target(target):
    arguments = "-m", "pytest", "-q", "tests/kernels", "--deselect", "tests/kernels/test_targets.py"
    assert " passed" in run_python(
        *arguments, cwd=ROOT, env=os.environ | {"NEURALDEC_SIMD": target}
    )
