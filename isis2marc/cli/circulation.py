"""The commands for members and loans. Annotations here are evaluated at once, as they hold the help texts."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from isis2marc.cli import options
from isis2marc.cli.help import option, with_example
from isis2marc.language.i18n import _

if TYPE_CHECKING:
    from isis2marc.circulation.result import CirculationResult
    from isis2marc.migration.progress import Steps


def authorities() -> Any:
    return option(
        "--authorities",
        value=_("DB"),
        text=_("A database of authorities, whose preferred forms replace the rejected ones."),
    )


def add_commands(app: typer.Typer) -> None:
    file = _("FILE")
    Database = Annotated[
        Path, typer.Argument(metavar=_("DB"), help=_("A .mst file, an ISIS .iso export or an .id dump."))
    ]
    Encoding = Annotated[str | None, options.encoding()]
    Profile = Annotated[str | None, options.profile()]
    Report = Annotated[Path | None, options.report()]
    Force = Annotated[bool, options.force()]
    Language = Annotated[Literal["es", "en"] | None, options.language()]

    about = _("Convert the members to the file of Koha's patron import.")

    @app.command(**with_example(about, "members socios.mst -o members.csv --branch CENTRAL"))
    def members(
        source: Database,
        output: Annotated[Path, option("-o", "--output", value=file, text=_("The file to write, ending in .csv."))],
        branch: Annotated[
            str | None, option("--branch", value=_("CODE"), text=_("Koha's code for the library."))
        ] = None,
        category: Annotated[
            str | None,
            option("--category", value=_("CODE"), text=_("Koha's category for members who have none. By default, PT.")),
        ] = None,
        report: Report = None,
        encoding: Encoding = None,
        profile: Profile = None,
        force: Force = False,
        lang: Language = None,
    ) -> int:
        from isis2marc.circulation.api import CirculationOptions, converting_members

        chosen = CirculationOptions(profile, encoding, branch, category, report=report, force=force)
        return _run(converting_members(source, output, chosen), report)

    about = _("Convert the loans that are still out to Koha's offline circulation file.")

    @app.command(**with_example(about, "loans prestamo.mst -o loans.koc --catalogue libri.mrc --members members.csv"))
    def loans(
        source: Database,
        output: Annotated[Path, option("-o", "--output", value=file, text=_("The file to write, ending in .koc."))],
        catalogue: Annotated[
            list[Path],
            option("--catalogue", value=file, text=_("The MARC file that convert wrote. Repeat it for several.")),
        ],
        members: Annotated[Path, option("--members", value=file, text=_("The file that members wrote."))],
        loan_days: Annotated[
            int | None,
            option(
                "--loan-days",
                value="N",
                min=1,
                max=3650,
                text=_("Date each loan N days before it is due, so that a rule of N days gives its true due date."),
            ),
        ] = None,
        branch: Annotated[
            str | None, option("--branch", value=_("CODE"), text=_("Only the loans of this library's copies."))
        ] = None,
        report: Report = None,
        encoding: Encoding = None,
        profile: Profile = None,
        force: Force = False,
        lang: Language = None,
    ) -> int:
        from isis2marc.circulation.api import CirculationOptions, converting_loans

        chosen = CirculationOptions(profile, encoding, branch, loan_days=loan_days, report=report, force=force)
        return _run(converting_loans(source, output, catalogue, members, chosen), report)


def _run(steps: "Steps[CirculationResult]", report: Path | None) -> int:
    from isis2marc.circulation import reports
    from isis2marc.circulation.result import LoansResult
    from isis2marc.migration.progress import finish
    from isis2marc.migration.verdict import DO_NOT_IMPORT
    from isis2marc.reports.console import progress_bar, tell
    from isis2marc.reports.terminal import findings_in_brief, verdict_lines

    with progress_bar(_("Converting")) as progress:
        result = finish(steps, progress)
    with result:
        verdict = result.verdict
        lines = [f"{result.source}: {result.profile.format_name}, {result.encoding}"]
        lines += [reports.counts_line(result), *findings_in_brief(result)]
        lines.append(_("The file for Koha is {name}. It has personal data.", name=result.output))
        if isinstance(result, LoansResult):
            lines.append(_("The list of loans, with their true due dates, is {name}.", name=result.list_file))
        if report:
            lines.append(_("The report is {name}.", name=report))
        elif result.log.causes():
            lines.append(_("To see each finding explained, add: --report report.html"))
        lines += verdict_lines(verdict)
        if verdict.kind != DO_NOT_IMPORT:
            lines += [f"{place}. {step}" for place, step in enumerate(reports.steps_in_koha(result), 1)]
        for line in lines:
            tell(line)
        return int(verdict.kind == DO_NOT_IMPORT or not result.complete)
