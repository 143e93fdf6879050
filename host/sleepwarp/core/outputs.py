"""What the host makes of a feed, in the portable form that a device is held against."""

from sleepwarp.core.blob import LoadedBlob
from sleepwarp.core.front_end import FrontEnd
from sleepwarp.core.records import encode_live_results, encode_results, encode_rows
from sleepwarp.core.scorer import live_records, score_records
from sleepwarp.core.stream import Feed
from sleepwarp.data.arrays import Array
from sleepwarp.data.hil import Outputs


def replay_on_host(blob: LoadedBlob, feed: Feed) -> tuple[Outputs, Array, Array]:
    """And the ROW and RESULT records."""
    front_end = FrontEnd(blob, feed.rates_mhz)
    rows = front_end.run(feed.by_epoch())
    results, saturated_scores = score_records(blob, rows)
    saturations = (*front_end.saturations().values(), saturated_scores)
    live = encode_live_results(blob, live_records(blob, rows).results) if blob.scores_live else []
    return (
        Outputs(encode_rows(blob, rows), encode_results(blob, results), saturations, live),
        rows,
        results,
    )
