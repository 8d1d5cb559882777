"""``cisis install`` and ``cisis check``. Annotations here are evaluated at once, as they hold the help texts."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from isis.utilities.programs import PROGRAMS
from isis2marc.cli.help import new_app, option, with_example
from isis2marc.language.i18n import _
from isis2marc.language.programs import purpose

_IN_MAIN_HELP = ("mx", "mxcp", "wxis")


def add_commands(app: typer.Typer) -> None:
    # Listed for the help only: their arguments never come this way.
    for name in _IN_MAIN_HELP:
        app.command(name, help=purpose(name))(lambda: None)

    cisis = new_app(_("Run batch jobs unchanged. Each of these is also a command: {names}.", names=", ".join(PROGRAMS)))
    app.add_typer(cisis, name="cisis")
    Language = Annotated[
        Literal["es", "en"] | None,
        option("--lang", value="es|en", text=_("The language of messages and reports. By default, the system's.")),
    ]

    @cisis.command(**with_example(_("Write launchers named as the CISIS programs."), "cisis install cisis"))
    def install(
        folder: Annotated[Path, typer.Argument(metavar=_("FOLDER"), help=_("Where the jobs look for the programs."))],
        keys: Annotated[
            Literal["16/60", "10/30", "16/256"] | None,
            option(
                "--keys",
                value="16/60|10/30|16/256",
                text=_(
                    "The key lengths of an index that is built. By default, those that it had, or 16/60. "
                    "WinISIS has 10/30."
                ),
            ),
        ] = None,
        force: Annotated[bool, option("--force", text=_("Replace files that already exist."))] = False,
        lang: Language = None,
    ) -> None:
        from isis2marc.cli.launchers import write_launchers
        from isis2marc.reports.console import show

        names = ", ".join(path.name for path in write_launchers(folder, keys, force=force))
        show(_("Written to {path}: {names}.", path=folder, names=names))

    @cisis.command(
        **with_example(_("List what isis2marc would refuse in a job. Nothing is run."), "cisis check migrate.bat")
    )
    def check(
        job: Annotated[Path, typer.Argument(metavar=_("JOB"), help=_("A .bat, .sh or .xis file."))],
        lang: Language = None,
    ) -> int:
        from isis2marc.reports.job_check import show_check

        return show_check(job)
