import json
import math

import numpy as np
import pytest

from inflation_risk.cli import main
from inflation_risk.implied.formulas import imply
from inflation_risk.papers import cash_in_advance, optimal_indexation, reserve_requirement
from inflation_risk.papers.optimal_indexation import uk_data
from support import SHARED, needs_shared

CHANGES = np.random.default_rng(0).normal(0.006, 0.005, 79)


def write(path, name="CPI", changes=CHANGES, year=1995):
    levels = 100 * np.exp(np.cumsum([0, *changes]))
    rows = (f"{year + i // 4} Q{i % 4 + 1},{level}" for i, level in enumerate(levels))
    path.write_text("\n".join([f"date,{name}", *rows]), encoding="utf-8")
    return str(path)


def run(capsys, *arguments):
    assert main([*map(str, arguments), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_the_public_keys_and_the_cut(capsys, tmp_path):
    found = run(capsys, "calibrate", write(tmp_path / "a.csv"), "--from", "1996", "--to", "2009-04-01")
    assert [found[key] for key in ("series", "frequency", "from", "to")] == [
        "CPI",
        "quarterly",
        "1996Q1",
        "2009Q2",
    ]
    assert found["observations"] == 53
    assert found["mean_inflation"] == pytest.approx(CHANGES[4:57].mean())
    assert found["std_inflation"] == pytest.approx(CHANGES[4:57].std(ddof=1))


def test_what_is_implied_is_what_the_solved_models_give(capsys, tmp_path):
    found = run(capsys, "calibrate", write(tmp_path / "a.csv"))["implied"]["random_walk"]
    sigma, lag = 2 * CHANGES.std(ddof=1), (CHANGES[3:] - CHANGES[:-3]).std(ddof=1)
    cash, reserve = (
        cash_in_advance.results(sigma_M=sigma),
        reserve_requirement.results(sigma_u=30**0.5 * sigma),
    )
    assert found["cash_in_advance_premium_bp"] == pytest.approx(cash["premium_bp"])
    assert found["reserve_requirement_premium_bp"] == pytest.approx(reserve["premium_bp"])
    risks = {"var_eps": sigma**2, "var_eps_i": sigma**2 * 213 / 144, "cov_eps": sigma**2 * 156 / 144}
    for regime in ("IT", "PT"):
        share = optimal_indexation.optimal_share(regime=regime, var_v=lag**2, **risks)
        assert found[f"optimal_share_{regime.lower()}_percent"] == pytest.approx(100 * share, abs=0.02)


def test_with_no_measure_of_the_lag_the_shares_are_the_papers():
    assert imply(0.03)["optimal_share_pt_percent"] == pytest.approx(26.66, abs=0.01)


@pytest.mark.parametrize("changes", [[0.01] * 8, [0.0] * 40, np.abs(200 * CHANGES)])
def test_short_riskless_and_hyperinflating_samples_give_finite_results(capsys, tmp_path, changes):
    file = write(tmp_path / "a.csv", changes=changes)
    found = run(capsys, "calibrate", file)
    assert all(value is None or math.isfinite(value) for value in found["implied"]["random_walk"].values())
    assert (found["implied"]["random_walk"]["optimal_share_it_percent"] is None) == (np.ptp(changes) == 0)
    assert ("order of magnitude" in found["assumptions"][-1]) == (np.ptp(changes) > 0)
    assert main(["calibrate", file]) == 0


def test_the_text_says_what_was_read_and_assumed(capsys, tmp_path):
    assert main(["calibrate", write(tmp_path / "a.csv"), "--frequency", "annual"]) == 0
    text = capsys.readouterr().out
    assert text.startswith("Read 'CPI': annual, 1995 to 2014, 20 levels.\n  - Each annual level is the mean")
    assert all(part in text for part in ("Years  Measured", "###", "Premium with", "Assumptions"))


def test_text_from_the_file_stays_text(capsys, tmp_path):
    file = write(tmp_path / "a.csv", "\x1b[31m<b>US$ per_unit^ $</b> 物価")
    assert main(["calibrate", file, "--plot", str(tmp_path / "risk.svg")]) == 0
    out, error = capsys.readouterr()
    assert "<b>US$ per_unit^ $</b> 物価" in out
    assert ("\x1b" in out, error) == (False, "")
    assert "<b>" not in (tmp_path / "risk.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["calibrate", "absent.csv"], "cannot be opened"),
        (["calibrate", "."], "cannot be opened"),
        (["calibrate", "a.csv", "--frequency", "monthly"], "finest are quarterly"),
        (["calibrate", "a.csv", "--series", "RPI"], "no series called 'RPI'"),
        (["calibrate", "a.csv", "--from", "2014"], "too short"),
        (["calibrate", "a.csv", "--plot", "a.csv"], "ends in .png"),
        (["calibrate", "a.csv", "--plot", "old.png"], "File exists"),
        (["calibrate", "a.csv", "--plot", "absent/new.png"], "Cannot write"),
        (["uk-tables", "chmk.csv", "a.csv"], "holds the series 'CHMK'"),
        (["uk-tables", "a.csv", "late.csv"], "must cover 1997Q3 to 2010Q2"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(capsys, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "a.csv")
    write(tmp_path / "chmk.csv", "CHMK")
    write(tmp_path / "late.csv", year=2000)
    (tmp_path / "old.png").write_text("mine")
    assert main(arguments) == 2
    out, error = capsys.readouterr()
    assert (out, error.count("\n"), (tmp_path / "old.png").read_text()) == ("", 1, "mine")
    assert message in error


def test_the_uk_statistics_against_their_textbook_forms(capsys, tmp_path):
    from scipy import stats

    shifted = CHANGES[::-1] + 0.01 * (np.arange(79) >= 35)  # a break at 2004Q1
    files = write(tmp_path / "rpi.csv", "CHAW"), write(tmp_path / "rpix.csv", "CHMK", shifted)
    found = run(capsys, "uk-tables", *files, "--plot", tmp_path / "figure2.png")
    rpi = CHANGES[10:61]
    assert found["RPI"]["jarque_bera"] == pytest.approx(stats.jarque_bera(rpi).statistic, rel=1e-5)
    assert found["RPI"]["chow_p"] == pytest.approx(stats.ttest_ind(rpi[:25], rpi[25:]).pvalue, rel=1e-5)
    assert found["lag"]["std"] == pytest.approx((rpi[3:] - rpi[:-3]).std(ddof=1), rel=1e-5)
    assert found["RPIX"]["quandt_andrews_p"] < 0.001 < found["RPI"]["quandt_andrews_p"]
    assert (tmp_path / "figure2.png").read_bytes().startswith(b"\x89PNG")


@needs_shared
def test_the_stored_tables_are_what_the_command_computes(capsys):
    found = run(capsys, "uk-tables", *(SHARED / "data" / f"ons_{c}_data.json" for c in ("chaw", "chmk")))
    assert found == {name: pytest.approx(table, rel=2e-5) for name, table in uk_data.stored().items()}
