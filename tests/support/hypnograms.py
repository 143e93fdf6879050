"""Small hypnograms in the layouts of other programs."""

from datetime import datetime, timedelta


def _event(**fields):
    return (
        "<ScoredEvent>" + "".join(f"<{k}>{v}</{k}>" for k, v in fields.items()) + "</ScoredEvent>\n"
    )


def nsrr_xml(runs, clock="23.59.30", recording_s=None):
    """``runs`` gives concepts and their counts of epochs."""
    length_s, at_s = recording_s or 30 * sum(count for _, count in runs), 0.0
    start = {"Start": 0, "Duration": length_s, "ClockTime": f"00.00.00 {clock}"}
    events = _event(EventType="", EventConcept="Recording Start Time", **start)
    events += _event(
        EventType="Respiratory|Respiratory", EventConcept="Hypopnea", Start=3, Duration=9
    )
    for concept, count in runs:
        span = {"Start": at_s, "Duration": 30.0 * count}
        events += _event(EventType="Stages|Stages", EventConcept=concept, **span)
        at_s += 30 * count
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n<PSGAnnotation>\n<EpochLength>30</EpochLength>\n'
        f"<ScoredEvents>\n{events}</ScoredEvents>\n</PSGAnnotation>\n"
    )


def profusion_xml(codes, epoch_s=30, length_first=True):
    parts = [
        f"<EpochLength>{epoch_s}</EpochLength>",
        f"<ScoredEvents>{_event(Name='Éveil', Start=4, Duration=3)}</ScoredEvents>",
        f"<SleepStages>{''.join(f'<SleepStage>{c}</SleepStage>' for c in codes)}</SleepStages>",
    ]
    return f"<CMPStudyConfig>{''.join(parts if length_first else parts[::-1])}</CMPStudyConfig>"


def remlogic(start, stages, form="%T"):
    """With another event in every epoch."""
    start = datetime.fromisoformat(start)
    text = (
        f"RemLogic Event Export\nPatient:\tÉ 1\nRecording Date:\t{start:%d/%m/%Y}\n\n"
        "Events Included:\nMCAP-A1\nSLEEP-REM\nSLEEP-S0\n\n"
        "Sleep Stage\tPosition\tTime [hh:mm:ss]\tEvent\tDuration[s]\n"
    )
    for epoch, stage in enumerate(stages):
        for after_s, event, length_s in ((0, f"SLEEP-{stage}", 30), (11, "MCAP-A1", 4)):
            at = start + timedelta(seconds=30 * epoch + after_s)
            text += f"{stage}\tSupine\t{at:{form}}\t{event}\t{length_s}\n"
    return text
