"""The CISIS programs that isis2marc stands in for. A program is loaded only when it is called."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from isis.batch.store import Listener
    from isis.batch.workspace import Work, Workspace


class Program(NamedTuple):
    home: str  # the module, and its function that reads a command line and returns the work to do
    synopsis: str
    workspace: str = "batch.workspace:Workspace"

    def open(self, listener: Listener) -> Workspace:
        opened: Workspace = _load(self.workspace)(listener)
        return opened

    def prepare(self, arguments: list[bytes], workspace: Workspace) -> Work:
        """Read the command line and compile what it names. No database is opened and nothing is written."""
        workspace.load_cipar_variable()
        work: Work = _load(self.home)(arguments, workspace)
        return work

    def run(self, arguments: list[bytes], workspace: Workspace) -> int:
        try:
            status = self.prepare(arguments, workspace)()
            workspace.commit()
        except Exception:
            workspace.set_old_outputs_aside()
            raise
        workspace.check_none_stale()
        return status or int(workspace.has_fallen_short)


def _load(place: str) -> Any:
    module, _, name = place.partition(":")
    return getattr(import_module(f"isis.{module}"), name)


PROGRAMS = {
    "mx": Program("mx.run:prepare", "INPUT [OPTION]…"),
    "wxis": Program("wxis.run:prepare", "IsisScript=FILE [NAME=VALUE]…", "wxis.state:Session"),
    "mxcp": Program(
        "utilities.mxcp:mxcp",
        "DB [create=]OUT [clean] [mintag= maxtag= repeat= period= gizmo= offset= log=] [undelete]",
    ),
    "id2i": Program("utilities.dumps:id2i", "FILE [create[/app]=]OUT [to= count= id=]"),
    "i2id": Program("utilities.dumps:i2id", "DB [from= to= loop= count= offset=]"),
    "retag": Program("utilities.rewriting:retag", "DB TABLE|unlock [from= to=]"),
    "msrt": Program("utilities.rewriting:msrt", "DB LENGTH FORMAT|tag=N [-mfn] [+del]"),
    "crunchmf": Program(
        "utilities.porting:crunchmf", "DB OUT [target=pc|linux|sun|same] [format=isis|cisisX] [mstxl=]"
    ),
    "crunchif": Program("utilities.porting:crunchif", "INDEX OUT [target=pc|linux|sun]"),
    "mxtb": Program("utilities.counting:mxtb", "DB [create=]OUT LENGTH:FORMAT… [tab= bool= class= minfreq= maxfreq=]"),
    "mxf0": Program("utilities.counting:mxf0", "DB [create=]OUT [RECORDS] [noedit] [total]"),
    "ifkeys": Program("utilities.indexes:ifkeys", "INDEX [from= to=] [+tags]"),
    "ifupd": Program("utilities.indexes:ifupd", "[create=]INDEX [fst= stw= master= uctab= actab= from= to= count=]"),
    "mys": Program("utilities.links:mys", "link1|link2 FILE SORTED"),
    "ifload": Program("utilities.links:ifload", "INDEX FILE|void FILE|void [+fix[/m]] [master=] [-reset] [-posts]"),
    "mkxrf": Program("utilities.mending:mkxrf", "DB"),
    "ctlmfn": Program("utilities.mending:ctlmfn", "DB"),
}
# The rest of CISIS, which `cisis check` has to point out.
NOT_OFFERED = ("ifmerge", "iflind", "ifp1", "mkiy0", "mz", "myz", "mxgw", "wtrig1", "wtrig2")


def program_named(word: str) -> str | None:
    """As a DOS batch file may have it: MX, or MX.EXE."""
    name = word.lower().removesuffix(".exe")
    return name if name in PROGRAMS else None
