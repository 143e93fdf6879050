from argparse import Namespace

from sleepwarp.cli.console import show
from sleepwarp.data.features import signals_of
from sleepwarp.data.signals import in_words
from sleepwarp.model.catalogue import SHIPPED_MODELS, load_model
from sleepwarp.model.choice import SUCCESSORS
from sleepwarp.model.released import known_fault
from sleepwarp.reports.text.accuracy import conditions_table
from sleepwarp.reports.text.wording import card_rows, columns


def run(_: Namespace) -> None:
    for model in map(load_model, sorted(SHIPPED_MODELS)):
        assert model.card is not None
        title = (
            f"{model.name}: {', '.join(model.classes)} from {in_words(signals_of(model.features))}"
        )
        rows = card_rows(model.card)
        if fault := known_fault(model):
            rows.insert(0, ["Fault", fault])
        if model.name in SUCCESSORS:
            rows.insert(0, ["Replaced by", SUCCESSORS[model.name]])
        lines = [*columns(rows), *(f"  {line}" for line in columns(conditions_table(model)))]
        show(title, *(f"  {line}" for line in lines), "")
    show(
        "Kappa is pooled over people left out of training; by person, it is their mean ± SD.",
        "Further people were kept out of all development.",
    )
