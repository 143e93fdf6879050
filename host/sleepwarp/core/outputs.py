"""What the host makes of a feed, serialised, for comparison with a device's."""

from dataclasses import replace

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.records import encode_live_results, encode_results, encode_rows
from sleepwarp.core.rest import STEP, can_find_rest, rest_steps
from sleepwarp.core.scorer import live_records, score_records
from sleepwarp.core.stream import Feed
from sleepwarp.core.verdict import encoded_verdict
from sleepwarp.data.arrays import Array
from sleepwarp.data.hil import Outputs


def replay_on_host(
    blob: LoadedBlob, feed: Feed, finds_rest: bool = False, keeps_evidence: bool = False
) -> tuple[Outputs, Array, Array]:
    """And the ROW and RESULT records."""
    front_end = FrontEnd(blob, feed.rates_mhz, keeps_evidence=keeps_evidence)
    rows = front_end.run(feed.by_epoch())
    results, saturated_scores = score_records(blob, rows)
    saturations = (*front_end.saturations().values(), saturated_scores)
    live = encode_live_results(blob, live_records(blob, rows).results) if blob.scores_live else []
    encoded = encode_rows(blob, rows), encode_results(blob, results)
    rest = _rest_outputs(blob, rows) if finds_rest else (None, None)
    verdict = encoded_verdict(blob, rows) if keeps_evidence else None
    return replace(Outputs(*encoded, saturations, live, *rest), verdict=verdict), rows, results


def _rest_outputs(blob: LoadedBlob, rows: Array) -> tuple[list[bytes], list[bytes]]:
    steps, results = rest_steps(blob, rows) if can_find_rest(blob) else [], []
    for *_, first, end in steps:
        if end:
            night = rows[first:end].copy()
            night["epoch"] -= first
            results += encode_results(blob, score_records(blob, night)[0])
    return [STEP.pack(*step) for step in steps], results
