from argparse import Namespace

from sleepwarp.cli.console import show
from sleepwarp.data.features import signals_of
from sleepwarp.data.signals import in_words
from sleepwarp.model.catalogue import SHIPPED_MODELS, load_model
from sleepwarp.reports.text.wording import card_rows, columns


def run(_: Namespace) -> None:
    for model in map(load_model, sorted(SHIPPED_MODELS)):
        assert model.card is not None
        title = (
            f"{model.name}: {', '.join(model.classes)} from {in_words(signals_of(model.features))}"
        )
        show(title, *(f"  {line}" for line in columns(card_rows(model.card))), "")
