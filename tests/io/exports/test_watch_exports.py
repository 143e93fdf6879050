"""Apple Health, Fitbit, Samsung Health and FIT."""

import json
import struct
import zipfile
from datetime import UTC, datetime, timedelta, timezone

import pytest
from fitdecode.utils import compute_crc

import sleepwarp
from sleepwarp import SleepwarpError, SleepwarpWarning, read_night
from sleepwarp.io.exports import apple_health

START = datetime(2025, 3, 14, 23, 20, tzinfo=timezone(timedelta(hours=1)))


def record(kind, at, value, minutes=0, source="Watch"):
    start, end = (f"{one:%Y-%m-%d %H:%M:%S %z}" for one in (at, at + timedelta(minutes=minutes)))
    return (
        f' <Record type="HKTypeIdentifier{kind}" sourceName="{source}" device="a > b" '
        f'startDate="{start}" endDate="{end}" value="{value}"/>\n'
    )


def apple(*days):
    text = '<?xml version="1.0"?>\n<!DOCTYPE HealthData [\n<!ATTLIST bad\n]>\n<HealthData>\n'
    for day in days:
        at = START + timedelta(days=day)
        text += record("HeartRateVariabilitySDNN", at, 33) + record("HeartRate", at, 99, 0, "Cuff")
        text += record("SleepAnalysis", at, "HKCategoryValueSleepAnalysisAsleep", 400, "App")
        for step in range(60):
            text += record("HeartRate", at + timedelta(minutes=5 * step), 50 + day % 7 + step % 3)
        for step, stage in enumerate(["Awake", "AsleepCore", "AsleepDeep", "AsleepREM", "InBed"]):
            value = f"HKCategoryValueSleepAnalysis{stage}"
            text += record("SleepAnalysis", at + timedelta(hours=step), value, 60)
    return text + "</HealthData>\n"


def test_apple_health_mixes_no_sources_whatever_the_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(apple_health, "_CHUNK_BYTES", 97)
    (path := tmp_path / "export.xml").write_text(apple(0))
    night = read_night(path)
    assert (night.start.isoformat(), night.hypnogram.device) == (START.isoformat(), "Apple Health")
    assert night.signal("heart_rate").readings.values.tolist() == [50, 51, 52] * 20
    assert night.labelled_stages(481)[::120] == ["wake", "light", "deep", "rem", "unscored"]
    path.write_text(apple(0).partition('value="52"')[0] + 'value="5')
    with pytest.warns(SleepwarpWarning, match="cut short"):
        assert read_night(path).signal("heart_rate").readings.values.tolist() == [50, 51]


def test_a_night_is_chosen_from_years_in_a_zip(tmp_path, cli):
    with zipfile.ZipFile(path := tmp_path / "export.zip", "w") as archive:
        archive.writestr("apple_health_export/export_cda.xml", "<ClinicalDocument/>")
        archive.writestr("apple_health_export/Exportar.xml", apple(0, 400, 401, 1200))
    for choice in ("2026-04-19", 402):
        night = read_night(path, night=choice)
        assert night.signal("heart_rate").values[0] == 50 + 401 % 7
        assert night.hypnogram.device
        assert night.start == START + timedelta(days=401)
    assert "last 30 days" in cli("inspect", path).out
    with pytest.raises(SleepwarpError, match=r"runs from 2025-03-14 to .* --night 2028-06-26"):
        read_night(path)
    assert read_night(path, night="2028-06-26").signal("heart_rate").values[0] == 50 + 1200 % 7
    with pytest.raises(SleepwarpError, match="nothing in the night of 2025-05-01"):
        read_night(path, night="2025-05-01")


def test_a_watchs_stages_are_compared_with_and_never_learnt_from(tmp_path, cli):
    (path := tmp_path / "export.xml").write_text(apple(0))
    cli("score", path, "--out", tmp_path / "out")
    summary = json.loads((tmp_path / "out/summary.json").read_text())
    assert summary["compared_device"] == "Apple Health"
    assert "Agreement with Apple Health" in (tmp_path / "out/report.html").read_text()
    (scored := tmp_path / "stages.csv").write_text("start_s,stage\n0,N2\n30,N2\n")
    with pytest.warns(SleepwarpWarning, match="its stages are not used"):
        assert not read_night(path, scored).hypnogram.device
    (study := tmp_path / "study.csv").write_text("subject,night,file\na,1,export.xml\n")
    with pytest.raises(SleepwarpError, match="Apple Health's own estimate"):
        sleepwarp.train(study, "wrist")


def test_fitbit_has_heart_rate_in_utc_and_sleep_in_local_time(tmp_path):
    rates = [{"dateTime": f"03/04/25 22:0{at}:00", "value": {"bpm": 60 + at}} for at in range(9)]
    (pulse := tmp_path / "heart_rate-2025-03-04.json").write_text(json.dumps(rates))
    levels = {
        "data": [{"dateTime": "2025-03-04T23:01:00.000", "level": "light", "seconds": 120}],
        "shortData": [{"dateTime": "2025-03-04T23:01:30.000", "level": "wake", "seconds": 30}],
    }
    log = {"dateOfSleep": "2025-03-05", "startTime": "2025-03-04T23:01:00.000", "levels": levels}
    (sleep := tmp_path / "sleep-2025-03-04.json").write_text(json.dumps([log]))
    assert read_night(pulse).start == datetime(2025, 3, 4, 22, tzinfo=UTC)
    for given in (tmp_path, [pulse, sleep]):
        with pytest.raises(SleepwarpError, match="--timezone"):
            read_night(given)
        night = read_night(given, timezone="Europe/Berlin")
        assert night.labelled_stages(5)[1:] == ["unscored", "light", "wake", "light"]
    pulse.write_text(json.dumps(rates)[:-4])
    with pytest.warns(SleepwarpWarning, match="first 8 entries"):
        read_night(pulse)


def test_samsung_asks_which_clock_its_times_are_on(tmp_path):
    names = [
        f"com.samsung.health.heart_rate.{one}"
        for one in ("start_time", "max", "time_offset", "heart_rate")
    ]
    rows = [f"2025-03-14 23:{at}0:00.000,99.0,UTC+0100,5{at}.0," for at in (4, 2, 3)]
    path = tmp_path / "pulse.csv"
    path.write_text(
        "\n".join(["com.samsung.shealth.tracker.heart_rate,63,3", ",".join(names), *rows])
    )
    with pytest.raises(SleepwarpError, match=r"--timezone UTC or --timezone=\+01:00"):
        read_night(path)
    assert read_night(path, timezone="+01:00").start == START
    night = read_night(path, timezone="UTC")
    assert night.start == START + timedelta(hours=1)
    assert night.signal("heart_rate").readings.values.tolist() == [52, 53, 54]


def fit(*messages):
    """Each message is its number, and its fields as number, base type and bytes."""
    body = b""
    for number, *fields in messages:
        body += struct.pack("<BxxHB", 0x40, number, len(fields))
        body += b"".join(bytes([field, len(data), base]) for field, base, data in fields)
        body += b"\0" + b"".join(data for *_, data in fields)
    data = struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body
    return data + struct.pack("<H", compute_crc(data))


def stamp(second):
    return 253, 0x86, struct.pack("<I", int(START.timestamp()) - 631065600 + second)


def test_fit_gives_beats_with_their_gaps(tmp_path):
    messages = []
    for second in (0, 2, 60, 62):
        messages.append((20, stamp(second), (3, 2, bytes([60 + second]))))
        messages.append((78, (0, 0x84, struct.pack("<3H", 750, 1250, 0xFFFF))))
    (path := tmp_path / "night.fit").write_bytes(fit(*messages))
    night = read_night(path)
    assert night.start == START
    assert night.signal("beats").values.tolist() == [0, 0.75, 2, 2.75, 4, 58, 58.75, 60, 60.75, 62]
    assert night.signal("heart_rate").readings.values.tolist() == [60, 62, 120, 122]
    path.write_bytes(fit(*messages)[:-5])
    with pytest.warns(SleepwarpWarning, match="cut short"):
        read_night(path)
    path.write_bytes(fit(*messages).replace(b"\xee\x02", b"\xee\x03"))
    with pytest.raises(SleepwarpError, match="damaged"):
        read_night(path)


def test_fit_monitoring_has_short_times(tmp_path):
    low = int.from_bytes(stamp(0)[2][:2], "little")
    readings = [
        (55, (26, 0x84, struct.pack("<H", (low + at) % 65536)), (27, 2, b"\x37"))
        for at in range(0, 70000, 500)
    ]
    (path := tmp_path / "day.fit").write_bytes(fit((55, stamp(0)), *readings))
    assert read_night(path).signal("heart_rate").readings.time_s[-1] == 69500


def test_only_the_nights_files_of_a_long_fitbit_export_are_opened(tmp_path):
    for day in (0, 50, 51, 100):
        midnight = datetime(2025, 1, 1) + timedelta(days=day)
        times = (midnight + timedelta(minutes=5 * at) for at in range(288))
        rates = [{"dateTime": f"{at:%m/%d/%y %X}", "value": {"bpm": 20 + day}} for at in times]
        (tmp_path / f"heart_rate-{midnight:%Y-%m-%d}.json").write_text(json.dumps(rates))
    (tmp_path / "heart_rate-2024-12-31.json").write_text("[]")
    (tmp_path / "heart_rate-2025-01-20.json").write_text("damaged")
    pulse = read_night(tmp_path, night="2025-02-20 23:00-01:00").signal("heart_rate")
    assert pulse.readings.values.tolist() == [70] * 12 + [71] * 12
    with pytest.raises(SleepwarpError, match=r"heart_rate-2025-01-20\.json is not Fitbit's"):
        read_night(tmp_path, night="2025-01-20")
