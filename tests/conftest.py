import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    """Every test works in a folder of its own, with a cache of its own, and never reaches BioModels."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SBML_NONDIM_CACHE", str(tmp_path / ".cache"))
    monkeypatch.setenv("SBML_NONDIM_BIOMODELS_URL", "unset")
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("MPLBACKEND", "Agg")
