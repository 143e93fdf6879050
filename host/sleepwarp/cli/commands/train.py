from argparse import Namespace

from sleepwarp.cli.console import show, tell
from sleepwarp.cli.flags.reading import channels_of
from sleepwarp.errors import SleepwarpError
from sleepwarp.evaluation.train import train
from sleepwarp.io.atomic import check_outputs
from sleepwarp.model.catalogue import locate_model, locate_recipe
from sleepwarp.model.json_file import save_model
from sleepwarp.reports.text.wording import agreement_lines, left_out_lines
from sleepwarp.scoring.model_notices import simulated_training
from sleepwarp.study.hypnograms import hypnogram_files
from sleepwarp.study.study_file import study_files


def run(arguments: Namespace) -> None:
    if arguments.recipe is None and arguments.start is None:
        raise SleepwarpError("give --recipe to train a new model, or --from to adapt one")
    studies = arguments.study, *arguments.also, *arguments.unstaged
    inputs = [file for study in studies for file in study_files(study)]
    inputs += [] if arguments.recipe is None else [locate_recipe(arguments.recipe)[0]]
    inputs += [] if arguments.start is None else [locate_model(arguments.start)]
    inputs += hypnogram_files(arguments.hypnograms) if arguments.hypnograms else []
    check_outputs([arguments.out], inputs)
    model = train(
        arguments.study,
        arguments.recipe,
        start=arguments.start,
        unstaged=arguments.unstaged,
        hypnograms=arguments.hypnograms,
        channels=channels_of(arguments),
        also=arguments.also,
        credit=arguments.credit,
        population=arguments.population,
        limits=arguments.limits,
        validated=arguments.validate,
        jobs=arguments.jobs,
        scheduler=arguments.scheduler,
    )
    save_model(model, arguments.out)
    assert model.card is not None
    card = model.card
    epochs = ", ".join(f"{count} {name}" for name, count in card.class_epochs.items())
    show(
        f"Trained on {card.nights} nights of {card.subjects} subjects: {epochs} epochs.",
        *(f"Left out {name}, which could not be used." for name in card.nights_left_out),
        *filter(None, [simulated_training(card)]),
        *left_out_lines(card.left_out),
        f"Features: {', '.join(model.features)}.",
        *(f"Chose {name} {value:g}." for name, value in card.choices.items()),
        *agreement_lines(card.agreement, "the training nights"),
    )
    tell(f"wrote {arguments.out}; sleepwarp evaluate measures accuracy on unseen subjects")
