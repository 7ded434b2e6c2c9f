import json

import pytest

from engine.search import api


def test_tune_then_run(cli, tmp_path):
    report = cli("tune uniform:9 --seconds 0.1 -o t.json --plot t.svg").output
    assert all(word in report for word in ("default", "tuned", "best possible", "spread"))
    assert "FrontierRatio" in (tmp_path / "t.svg").read_text()
    assert json.loads(cli("run uniform:9 --tuning t.json --json").output)["strategy"] == "hybrid"
    assert json.loads(cli("tune g.txt --seconds 0.01 --json").output)["version"] == 1
    assert "g.txt: it is no sound tuning" in cli("run g.txt --tuning g.txt").output


@pytest.mark.gpu
def test_bench_validates_every_root_on_every_device(cli, monkeypatch):
    validated, validate = [], api.validate
    monkeypatch.setattr(api, "validate", lambda *pair: validated.append(pair[1]) or validate(*pair))
    report = json.loads(cli("bench --scale 7 --json").output)
    assert (report["roots"], list(report["devices"]), len(validated)) == (64, ["cpu", "gpu"], 128)
    assert all(result.parents is not None and result.depth > 0 for result in validated)
    teps, rates = report["devices"]["cpu"]["teps"], [result.teps for result in validated[:64]]
    assert teps["harmonic_mean"] == pytest.approx(64 / sum(1 / rate for rate in rates))
    assert min(rates) == teps["min"] <= teps["first_quartile"] <= teps["median"] <= teps["max"]


def test_bench_on_a_file(cli):
    assert "roots  3, each validated" in cli("bench g.txt --device cpu").output
    assert "nothing to time" in cli("bench -", "1 1").output
    assert "either" in cli("bench g.txt --scale 3").output


def test_bench_measures_each_number_of_threads(cli, monkeypatch):
    used, validate = [], api.validate
    monkeypatch.setattr(
        api, "validate", lambda *pair: used.append(pair[1].plan.threads) or validate(*pair)
    )
    report = json.loads(cli("bench g.txt --device cpu --threads 4,1,2 --json").output)
    assert sorted(used) == [1, 1, 1, 2, 2, 2, 4, 4, 4]
    one, two, four = report["scaling"]
    assert [one["threads"], two["threads"], four["threads"]] == [1, 2, 4]
    assert two["speedup"] == one["seconds"]["mean"] / two["seconds"]["mean"]
    assert four["teps"] == report["devices"]["cpu"]["teps"]
    assert "1.00x" in cli("bench g.txt --device cpu --threads 1,2").output
    assert "scaling" not in json.loads(cli("bench g.txt --device cpu --threads 2 --json").output)


@pytest.mark.parametrize(
    ("options", "message"),
    [("1,,2", "'1,,2' is not a number"), ("1,0", "not 0"), ("1,2 --device gpu", "for the CPU")],
)
def test_bench_refuses_bad_threads(cli, options, message):
    assert message in cli(f"bench g.txt --threads {options}").output
