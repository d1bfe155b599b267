import pytest

from skconf.__main__ import STOPS, main


def test_tour_prints_every_finding_and_saves_a_figure(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main([])
    printed = capsys.readouterr().out
    assert all(title in printed for title in STOPS)
    assert "nan" not in printed.split()
    assert (tmp_path / "skconf_tour.png").read_bytes().startswith(b"\x89PNG")


def test_unwritable_output_names_the_remedy(tmp_path):
    with pytest.raises(SystemExit, match="--output"):
        main(["--output", str(tmp_path / "missing" / "tour.png")])
