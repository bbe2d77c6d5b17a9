"""Every public class has an example in its docstring, and the examples run."""

import doctest

import pytest

import mddcore
import phrasewright

PUBLIC = {
    name: getattr(package, name) for package in (mddcore, phrasewright) for name in package.__all__
}


@pytest.mark.parametrize("name", [name for name in PUBLIC if isinstance(PUBLIC[name], type)])
def test_the_example_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner()
    for test in doctest.DocTestFinder().find(PUBLIC[name], name, globs=dict(PUBLIC)):
        runner.run(test)
    assert runner.tries > 0
    assert runner.failures == 0
