"""The command line. It is built after the language is known, so that its help is translated.

Annotations here are evaluated at once, as they hold the help texts.
"""

from pathlib import Path
from typing import Annotated, Literal

import typer

from isis2marc.cli import circulation, cisis, merging, options
from isis2marc.cli.help import in_our_language, new_app, option, slip_in, with_example, with_fixed
from isis2marc.language.i18n import _


def build() -> typer.Typer:
    app = new_app(_("Reads CDS/ISIS databases and converts them for Koha."))
    file = _("FILE")
    Database = Annotated[
        Path, typer.Argument(metavar=_("DB"), help=_("A .mst file, an ISIS .iso export or an .id dump."))
    ]
    Input = Annotated[
        Path, typer.Argument(metavar=_("INPUT"), help=_("An ISIS database, or a MARC file: ISO 2709, .mrk or MARCXML."))
    ]
    Encoding = Annotated[str | None, options.encoding()]
    Profile = Annotated[str | None, options.profile()]
    Report = Annotated[Path | None, options.report()]
    Force = Annotated[bool, options.force()]
    Jobs = Annotated[int | None, options.jobs()]
    Branch = Annotated[str | None, options.branch()]
    ItemType = Annotated[str | None, options.item_type()]
    Procs = Annotated[
        list[str] | None,
        option(
            "--proc",
            value=_("FORMAT|@FILE"),
            text=_("Repair each record on the way, as mx's proc= does. The database is not changed."),
        ),
    ]
    Gizmos = Annotated[
        list[str] | None,
        option("--gizmo", value=_("DB"), text=_("Replace text on the way through a gizmo table, before any --proc.")),
    ]
    Language = Annotated[Literal["es", "en"] | None, options.language()]

    @app.callback(invoke_without_command=True)
    def start(
        context: typer.Context,
        version: Annotated[bool, option("--version", text=_("Show the version."))] = False,
        lang: Language = None,
    ) -> None:
        if version:
            from importlib import metadata

            print("isis2marc", metadata.version("isis2marc"))
            raise typer.Exit
        if context.invoked_subcommand is None:
            print(context.get_help())
            raise typer.Exit(2)

    @app.command(**with_example(_("Show the records with their ^ subfields."), "dump libri.mst --from 1 --to 10"))
    def dump(
        source: Input,
        form: Annotated[
            Literal["text", "jsonl", "csv", "id", "iso"] | None,
            option(
                "--format",
                value="text|jsonl|csv|id|iso",
                text=_("text is for people. By default, as the output's name says."),
            ),
        ] = None,
        first: Annotated[int, option("--from", value="N", min=0, text=_("The first MFN."))] = 1,
        last: Annotated[int | None, option("--to", value="N", min=1, text=_("The last MFN."))] = None,
        deleted: Annotated[bool, option("--deleted", text=_("Include the records marked as deleted."))] = False,
        output: Annotated[
            Path | None, option("-o", "--output", value=file, text=_("Write to a file instead of the screen."))
        ] = None,
        encoding: Encoding = None,
        profile: Profile = None,
        proc: Procs = None,
        gizmo: Gizmos = None,
        pft: Annotated[
            str | None, option("--pft", value=_("FORMAT|@FILE"), text=_("Print each record through a format."))
        ] = None,
        force: Force = False,
        jobs: Jobs = None,
        lang: Language = None,
    ) -> int:
        from isis2marc.cli import commands

        return commands.dump(
            source,
            output=output,
            form=form,
            first=first,
            last=last,
            deleted=deleted,
            encoding=encoding,
            profile=profile,
            force=force,
            gizmos=gizmo or (),
            procs=proc or (),
            pft=pft,
            jobs=jobs,
        )

    @app.command(**with_example(_("Say what a file is, and how its records use each field."), "info libri.mst"))
    def info(
        source: Input,
        as_json: Annotated[bool, option("--json", text=_("As JSON, for programs."))] = False,
        encoding: Encoding = None,
        profile: Profile = None,
        lang: Language = None,
    ) -> int:
        from isis2marc.cli import commands

        return commands.info(source, as_json=as_json, encoding=encoding, profile=profile)

    def convert(
        source: Annotated[
            Path,
            typer.Argument(metavar=_("INPUT"), help=_("An ISIS database, a MARC file, or a folder of libraries.")),
        ],
        output: Annotated[
            Path,
            option(
                "-o",
                "--output",
                value=file,
                text=_("The file to write: .mrc, .mrk, .xml, .json, .mst or .csv. For a folder, a folder."),
            ),
        ],
        report: Report = None,
        trial: Annotated[
            Path | None,
            option("--trial", value=file, text=_("Also write the first 20 records apart, to try an import.")),
        ] = None,
        kept: Annotated[
            Path | None,
            option(
                "--kept",
                value=file,
                text=_(
                    "Write the data that has no MARC field of its own to this .csv,"
                    " instead of 886 and 887, which readers can see."
                ),
            ),
        ] = None,
        target: Annotated[
            Literal["marc21", "unimarc", "ibermarc"],
            option(
                "--target", value="marc21|unimarc|ibermarc", text=_("The kind of MARC to write. By default, marc21.")
            ),
        ] = "marc21",
        strict: Annotated[bool, option("--strict", text=_("Write no MARC if there is any error."))] = False,
        encoding: Encoding = None,
        profile: Profile = None,
        branch: Branch = None,
        item_type: ItemType = None,
        authorities: Annotated[Path | None, circulation.authorities()] = None,
        proc: Procs = None,
        gizmo: Gizmos = None,
        pft: Annotated[
            str | None,
            option(
                "--pft",
                value=_("@FILE"),
                text=_("Convert with your own format that prints .mrk, instead of a profile."),
            ),
        ] = None,
        force: Force = False,
        jobs: Jobs = None,
        lang: Language = None,
    ) -> int:
        from isis2marc.cli import commands

        return commands.convert(
            source,
            output,
            report=report,
            trial=trial,
            kept=kept,
            strict=strict,
            force=force,
            gizmos=gizmo or (),
            procs=proc or (),
            pft=pft,
            target=target,
            jobs=jobs,
            encoding=encoding,
            profile=profile,
            branch=branch,
            item_type=item_type,
            authorities=authorities,
        )

    check = with_fixed(
        convert, {"source": Input}, output=None, trial=None, kept=None, target="marc21", strict=False, pft=None
    )
    about = _("List a catalogue's errors and warnings, without writing MARC.")
    app.command("check", **with_example(about, "check libri.mst --report libri.html"))(check)
    about = _("Convert a catalogue to MARC.")
    app.command(**with_example(about, "convert libri.mst -o libri.mrc --report libri.html"))(convert)

    merging.add_commands(app)

    @app.command(**with_example(_("Check that Koha has every record and copy."), "verify libri.mrc koha.mrc"))
    def verify(
        converted: Annotated[Path, typer.Argument(metavar=_("CONVERTED"), help=_("The MARC file that was imported."))],
        exported: Annotated[
            Path, typer.Argument(metavar=_("EXPORTED"), help=_("Koha's export of its catalogue, as MARC or XML."))
        ],
        jobs: Jobs = None,
        lang: Language = None,
    ) -> int:
        from isis2marc.cli import commands

        return commands.verify(converted, exported, jobs)

    @app.command(**with_example(_("Migrate in the browser, step by step, with no more commands."), "web"))
    def web(
        source: Annotated[
            Path | None,
            typer.Argument(metavar=_("[INPUT]"), help=_("A database or a folder to open at once."), show_default=False),
        ] = None,
        port: Annotated[
            int,
            option(
                "--port",
                value="N",
                min=0,
                max=65535,
                text=_("The port to use. By default, 27090, or any free one if that is taken."),
            ),
        ] = 0,
        no_browser: Annotated[bool, option("--no-browser", text=_("Only print the address."))] = False,
        lang: Language = None,
    ) -> int:
        from isis2marc.web.server import serve

        return serve(port, source, open_browser=not no_browser, follows_browser=lang is None)

    circulation.add_commands(app)
    cisis.add_commands(app)

    profiles = new_app(_("Make a profile of your own."))
    app.add_typer(profiles, name="profile")

    @profiles.command(
        **with_example(
            _("Write a commented profile that lists what a catalogue leaves unmapped."),
            "profile init libri.mst -o profile.toml",
        )
    )
    def init(
        source: Database,
        output: Annotated[Path, option("-o", "--output", value=file, text=_("The profile to write, ending in .toml."))],
        encoding: Encoding = None,
        profile: Profile = None,
        force: Force = False,
        lang: Language = None,
    ) -> int:
        from isis2marc.cli import commands

        return commands.profile_init(source, output, encoding=encoding, profile=profile, force=force)

    return app


def run(arguments: list[str]) -> int:
    from isis2marc.reports.console import tell

    command = typer.main.get_command(build())
    try:
        with command.make_context("isis2marc", arguments) as context:
            return int(command.invoke(context) or 0)
    except typer.Exit as stop:
        return stop.exit_code
    except typer.TyperException as error:
        tell(slip_in(arguments) or in_our_language(error.format_message()))
        path = getattr(getattr(error, "ctx", None), "command_path", "isis2marc")
        tell(_("For help: {command} --help", command=path))
        return 2
