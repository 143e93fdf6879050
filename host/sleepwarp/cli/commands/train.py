from argparse import Namespace

from sleepwarp.cli.console import show, tell
from sleepwarp.files.atomic import check_outputs
from sleepwarp.files.model_json import save_model
from sleepwarp.files.study import study_files
from sleepwarp.reports.wording import agreement_lines
from sleepwarp.workflows.training import train


def run(arguments: Namespace) -> None:
    check_outputs([arguments.out], [*study_files(arguments.study), arguments.recipe])
    model = train(arguments.study, arguments.recipe, resp=arguments.resp, credit=arguments.credit)
    save_model(model, arguments.out)
    assert model.card is not None
    card = model.card
    epochs = ", ".join(f"{count} {name}" for name, count in card.class_epochs.items())
    show(
        f"Trained on {card.nights} nights of {card.subjects} subjects: {epochs} epochs.",
        *agreement_lines(card.agreement, "the training nights"),
    )
    tell(f"wrote {arguments.out}; sleepwarp evaluate measures accuracy on unseen subjects")
