"""The channels of published cohorts and of PAP machines."""

import pytest

from sleepwarp.io.channel_labels import kind_of
from sleepwarp.io.channels import choose_channels
from sleepwarp.io.contents import Channel

# A * marks each channel that should be read.
MONTAGES = {
    "slpdb": "*ECG|BP|EEG (C4-A1)|Resp (nasal)|*Resp (abdominal)|EOG (right)|SV|*SO2",
    "ucddb": "Lefteye|EMG|C3A2|*ECG|*SpO2|Sound|Flow|*Sum|ribcage|abdo|BodyPos|Left leg|*Pulse",
    "sleep-edf": "EEG Fpz-Cz|EOG horizontal|*Resp oro-nasal|Temp rectal|Event marker",
    "shhs": "OX stat|*SaO2|*H.R.|EEG(sec)|*ECG|NEW AIR|ABDO RES|*THOR RES|POSITION|LIGHT",
    "shhs, airflow alone": "SOUND|*NEWAIR|*PR",
    "mesa": "EKG_Off|*EKG|EEG1_Off|Pres|Flow|Snore|*Thor|Abdo|Therm|*Pleth|OxStatus|*SpO2|DHR|*HR",
    "cfs": "*ECG1|ECG2|HRate|NASAL PRES|THOR EFFORT|*SUM|*SpO2|OX STATUS|*PULSE|*PlethWV",
    "mros": "*ECGL|ECGR|Airflow|*Thoracic|Abdominal|Cannula Flow|*SaO2|DHR",
    "pap": "Press.40ms|FlowLim.2s|RespRate.2s|Leak.2s|*Flow.40ms|*Pulse.1s|*SpO2.1s|Crc16",
}


@pytest.mark.parametrize("montage", MONTAGES)
def test_the_usual_channels_are_chosen(montage):
    labels = MONTAGES[montage].split("|")
    names = [label.lstrip("*") for label in labels]
    channels = [Channel(kind_of(name), name, 1, 1, print) for name in names]
    chosen = {f"*{one.label}" for (one,) in choose_channels(channels, None, {}).values()}
    assert chosen == {label for label in labels if label[0] == "*"}


@pytest.mark.parametrize(
    ("label", "unit", "rate_hz", "kind"),
    [
        ("Pulse", "bpm", 256, "heart_rate"),
        ("Pulse", "uV", 256, "ppg"),
        ("Pleth", "", 1, None),
        ("Pulse", "uV", 1, "heart_rate"),
        ("HF", "bpm", 1, "heart_rate"),
        ("RR", "bpm", 1, None),
        ("Sat", "%", 1, "spo2"),
        ("FiO2", "%", 1, None),
        ("Activity", "g/s", 20, None),
    ],
)
def test_a_unit_settles_what_a_label_leaves_open(label, unit, rate_hz, kind):
    assert kind_of(label, unit, rate_hz) == kind


@pytest.mark.parametrize(
    "label",
    [
        "PLETH",
        "PPG",
        "BVP",
        "ppg_green",
        "PPG1",
        "IR PPG",
        "Pulse Waveform",
        "SpO2 Pleth",
        "Plethysmogram",
    ],
)
def test_a_pulse_wave_is_known_by_its_label(label):
    assert kind_of(label) == "ppg"


@pytest.mark.parametrize(
    ("label", "kind"),
    [
        ("PPG HR", "heart_rate"),
        ("ppg_spo2", "spo2"),
        ("PPG quality", None),
        ("PPG ambient", None),
        ("Pleth amplitude", None),
        ("Pulse wave velocity", None),
        ("Thorax plethysmography", "resp"),
    ],
)
def test_what_comes_from_a_pulse_wave_is_not_one(label, kind):
    assert kind_of(label) == kind


@pytest.mark.parametrize(
    ("signals", "labels", "kinds"),
    [
        (["beats"], {}, {"ecg"}),
        (["ecg", "ppg"], {}, {"ecg"}),
        (["heart_rate"], {}, {"heart_rate"}),
        (["ecg", "ppg"], {"ppg": "Pleth"}, {"ppg"}),
        (None, {"ppg": "Pleth"}, {"ppg", "spo2"}),
    ],
)
def test_a_pulse_wave_is_the_last_choice_unless_it_is_named(signals, labels, kinds):
    channels = [Channel(kind_of(one), one, 1, 1, print) for one in ("Pleth", "ECG", "HR", "SpO2")]
    assert choose_channels(channels, signals, labels).keys() == kinds
