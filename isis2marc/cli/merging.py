"""``merge``. Annotations here are evaluated at once, as they hold the help texts."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from isis2marc.cli import options
from isis2marc.cli.help import option, with_example
from isis2marc.language.i18n import _


def add_commands(app: typer.Typer) -> None:
    file = _("FILE")
    about = _("Join catalogues into one, or add them to a Koha that has records.")

    @app.command(**with_example(about, "merge libraries -o all.mrc --report all.html"))
    def merge(
        sources: Annotated[
            list[Path],
            typer.Argument(
                metavar=_("INPUT") + "...", help=_("An ISIS database, a MARC file, or a folder of libraries.")
            ),
        ],
        output: Annotated[Path, option("-o", "--output", value=file, text=_("The MARC file to write."))],
        into: Annotated[
            Path | None, option("--into", value=file, text=_("Koha's export. Only what Koha lacks is written."))
        ] = None,
        report: Annotated[Path | None, options.report()] = None,
        encoding: Annotated[str | None, options.encoding()] = None,
        profile: Annotated[str | None, options.profile()] = None,
        branch: Annotated[str | None, options.branch()] = None,
        item_type: Annotated[str | None, options.item_type()] = None,
        force: Annotated[bool, options.force()] = False,
        jobs: Annotated[int | None, options.jobs()] = None,
        lang: Annotated[Literal["es", "en"] | None, options.language()] = None,
    ) -> int:
        from isis2marc.migration.opening import Options
        from isis2marc.migration.progress import finish
        from isis2marc.migration.verdict import DO_NOT_IMPORT
        from isis2marc.reports.console import progress_bar, tell
        from isis2marc.union import summary
        from isis2marc.union.api import with_inputs
        from isis2marc.union.running import Request, merging

        request = Request([], output, into, report, force=force, jobs=jobs)
        with progress_bar(_("Merging")) as progress:
            request = with_inputs(request, sources, Options(encoding, profile, branch, item_type))
            merged = finish(merging(request), progress)
        with merged:
            for line in summary.lines(merged, report):
                tell(line)
            return int(merged.verdict.kind == DO_NOT_IMPORT or not merged.complete)
