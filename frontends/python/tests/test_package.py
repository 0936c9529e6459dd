import doctest
import subprocess
import sys

import surebox as sb
from surebox import _core


def test_the_extension_needs_no_processor_extensions():
    assert not _core.NEEDS_CPU_EXTENSIONS


def test_solving_imports_no_other_package():
    script = (
        "import sys, surebox; print(surebox.solve(surebox.Model.parse('variables x in [0,1];')));"
        "assert not {'numpy', 'matplotlib', 'distributed'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True, capture_output=True)


def test_the_example_in_the_docstring():
    failed, attempted = doctest.testmod(sb)
    assert attempted > 0 and failed == 0
