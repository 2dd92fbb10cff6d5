"""The `harweb` entry point. Django is loaded only for the commands that need stored data."""

import os
import sys
from pkgutil import resolve_name

from harweb import __version__
from harweb.errors import InputError

HELP = """\
usage: harweb COMMAND [OPTIONS]

Label wearable-sensor recordings, run recognisers, and see how each one fails.

Start
  serve     start the web server, the broker and the workers
  worker    start one more worker
  user      make an account and print a one-time sign-in link
  token     print a new API token

Work
  inspect   show how a sensor file would be read
  ingest    add a folder or zip of recordings to a project
  similar   find the like of one stretch of a trial
  run       train and test a recogniser on a project
  score     score predicted labels against true ones
  tune      find the post-processing that best mends a model's predictions
  train     train a model on a project, and keep it
  predict   find the activities in recordings, with a model file
  locate    find where each sensor was worn
  summarise say how much of each activity there was, by trial, subject, day or hour
  export    write a project's recordings and ground truth to a folder

Keep
  backup    write everything to one archive
  restore   fill an empty data folder from an archive
  verify    check the data folder, and repair what can be

`harweb COMMAND --help` lists a command's options. All state lives under HARWEB_DATA_DIR."""

_WITHOUT_DJANGO = {
    "inspect": "annotations.uploads.inspect_command:main",
    "predict": "evaluation.saved_models.predict_command:main",
    "score": "evaluation.results.score_command:main",
    "tune": "evaluation.tuning.command:main",
}
_INTERRUPTED = 130


def main(argv: list[str] | None = None) -> int:
    try:
        return _dispatch(sys.argv[1:] if argv is None else argv)
    except BrokenPipeError:
        # The reader left, as `head` does. Keep Python from complaining when it flushes.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        print(f"harweb: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED


def _dispatch(arguments: list[str]) -> int:
    if arguments in ([], ["-h"], ["--help"], ["help"]):
        print(HELP)
    elif arguments == ["--version"]:
        print(__version__)
    elif arguments[0] in _WITHOUT_DJANGO:
        return resolve_name(_WITHOUT_DJANGO[arguments[0]])(arguments[1:])
    else:
        from django.core.management import execute_from_command_line

        from harweb.data_folder import data_folder_for
        from harweb.start_up import set_up_django

        os.environ["DJANGO_SETTINGS_MODULE"] = "harweb.settings"
        with data_folder_for(arguments, is_ours=f"\n  {arguments[0]} " in HELP):
            set_up_django(arguments[0])
            execute_from_command_line(["harweb", *arguments])
    return 0
