"""All that the one user of the page has: the files dropped, the databases among them, and the choices for each."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from contextlib import ExitStack, closing
from pathlib import Path

from formats.profiles.loading import load_profile
from isis.messages import IsisError, Message
from isis.opening import locate
from isis2marc.folders.discovery import Found, own_profile, profile_beside
from isis2marc.language.i18n import say
from isis2marc.web.choices import Choices
from isis2marc.web.editing import tied_to_records
from isis2marc.web.holders import Holders
from isis2marc.web.import_check import ImportCheck, is_for_checking
from isis2marc.web.inspecting import Inspector, candidates_below
from isis2marc.web.joining import Joining
from isis2marc.web.lending import Lending
from isis2marc.web.lending_choices import SavedForLending, saved_in
from isis2marc.web.likeliest import likeliest_first
from isis2marc.web.limits import Limits
from isis2marc.web.migration import Migration, Settled
from isis2marc.web.saved_choices import Offered, SavedChoices, Standing, best_first
from isis2marc.web.uploads import Dropped, Upload

SAMPLE = Path(__file__).parent / "sample"
# With fewer records, a format that was recognised is not held against them as one that was named is.
_FEWEST_TO_REUSE = 10


class Session:
    """Requests take the lock, as a server gives them several threads."""

    def __init__(self, folder: Path, language: str, limits: Limits) -> None:
        self.language, self.limits, self.lock, self._folder = language, limits, threading.RLock(), folder
        self.follows_browser = False  # in its language, until the user picks one
        self.upload, self._drops = Upload(folder / "0", limits), 0
        self.found: list[Found] = []
        self.backups: set[Path] = set()
        self.repeats: set[Path] = set()
        self.settled: dict[Path, Settled] = {}  # for each catalogue that has been in hand
        self.migration: Migration | None = None  # of the one that is
        self.holders = Holders()
        self.lending: Lending | None = None  # of that one too
        self.joining = Joining(folder / "joined", self.settled)
        self.revision = 0  # counts the changes to all these
        self.last_change: tuple[object, str] = (None, "")  # the request that made the last, and where it led
        self.questions: list[Offered] = []  # saved choices that the user must take or leave
        self.kept_in_browser: list[str] = []  # the keys of all that it has for the catalogue in hand
        self.import_check: ImportCheck | None = None
        self.notices: list[Message] = []  # for the next page
        self._saved: list[SavedChoices] = []
        self._saved_for_lending: list[SavedForLending] = []  # until their database is in hand
        self._left_open: dict[Path, list[Offered]] = {}  # the questions of catalogues that are no longer in hand
        self._inspector = Inspector()

    @property
    def catalogue_name(self) -> str:
        return self.migration.settled.name if self.migration else ""

    @property
    def has_unsaved(self) -> bool:
        return any(settled.is_unsaved or settled.lending.is_unsaved for settled in self.settled.values())

    def _changed(self) -> None:
        self.revision += 1
        if self.lending:
            self.lending.cancel()  # it may be reading a file that is about to be written again
        if self.import_check:
            self.import_check.outdate()

    def shown(self, text: str) -> str:
        """A path or a message, with the user's own names for the files."""
        text = self.joining.shown(text)
        return self.upload.shown(self.import_check.upload.shown(text) if self.import_check else text)

    # Files

    def open(self, path: Path) -> None:
        """A database or a folder of this computer, which is read where it is."""
        found = self._inspector.inspect(candidates_below(path) if path.is_dir() else [locate(path)])
        _check(found)
        for profile in {beside for one in found if (beside := own_profile(one.path) or profile_beside(one.path))}:
            self._note_saved(profile, str(profile), [one.path for one in found if one.path.parent == profile.parent])
        self._list(found)
        self._choose_if_plain()

    def take(self, files: Sequence[Dropped], *, adds: bool = False, is_export: bool = False) -> bool:
        """Says whether that was Koha's export. A drop that is refused leaves the work so far as it was."""
        upload, has_catalogue = self._new_upload(), bool(self.migration)
        try:
            upload.take(files)
            has_profiles = bool(upload.profiles)
            if is_export or is_for_checking(upload, has_catalogue=has_catalogue):
                import_check = ImportCheck(upload, has_catalogue=has_catalogue)
                self.drop_import_check()
                self.import_check = import_check
                return True
            if upload.has_only_companions:
                self._add_companions(upload)
            elif adds and self.found:
                self._add(upload)
            else:
                self._replace(upload)
            if has_profiles and self.joining.is_of_several:
                self.join([found for found in self.found if found.path in self.joining.group])
            self._changed()
            return False
        except IsisError as error:
            raise IsisError("{reason}", reason=upload.shown(say(error.message))) from None
        finally:
            if upload not in (self.upload, self.import_check and self.import_check.upload):
                upload.discard()

    def _new_upload(self) -> Upload:
        self._drops += 1
        return Upload(self._folder / str(self._drops), self.limits)

    def take_sample(self) -> None:
        with ExitStack() as stack:
            self.take([Dropped(path.name, stack.enter_context(path.open("rb"))) for path in SAMPLE.iterdir()])

    def drop_import_check(self) -> None:
        if self.import_check:
            self.import_check.close()
            self.import_check = None

    def _replace(self, upload: Upload) -> None:
        upload.take_waiting(self.upload)
        with ExitStack() as stack:
            inspector = stack.enter_context(closing(Inspector()))
            found = inspector.inspect(_candidates(upload))
            _check(found)
            if len(found) == 1:
                self.limits.check_records(found[0].records)
            stack.pop_all()
        self.close()
        self.upload.discard()
        self.joining.drop_export()
        self.upload, self.settled, self._left_open, self._inspector = upload, {}, {}, inspector
        self.joining = Joining(self._folder / "joined", self.settled)
        self._saved = [saved for saved in self._saved if saved.beside is None and _is_waiting(saved)]
        self._note_saved_among(upload.profiles, found)
        self._list(found)
        self._choose_if_plain()

    def _add(self, upload: Upload) -> None:
        if self.upload.has_all_of(upload):
            self.notices.append(Message("Those files are here already, so nothing was added."))
            return
        if not (candidates_below(upload.root) or upload.profiles):
            with closing(Inspector()) as inspector:
                if all(one.is_broken for one in inspector.inspect(_candidates(upload))):
                    raise IsisError(
                        "Nothing was added: there is no database in what you dropped. "
                        "Look for the file that ends in .mst."
                    )
        joined = self._join(upload)
        self._note_saved_among([path for path in self.upload.profiles if path in joined], self.found, joined)
        self._hear_saved()

    def _add_companions(self, upload: Upload) -> None:
        names, profiles = ", ".join(upload.names.values())[:200], upload.profiles
        self._saved += [
            SavedChoices(upload.names[path], load_profile(str(path)), path.stat().st_mtime)
            for path in profiles
            if not self._noted_for_lending(path, upload.names[path])
        ]
        for path in profiles:
            del upload.names[path]
        if upload.names:
            self._join(upload)
        if not (self.found or profiles):
            raise IsisError("{names} is only a part of a database. Now drop its .mst.", names=names)
        if not self.found:
            self.notices.append(Message("Received: {names}. Now drop the catalogue.", names=names))
        elif profiles and not self.migration:
            self.notices.append(Message("Added: {names}", names=names))
        self._hear_saved()

    def _join(self, upload: Upload) -> list[Path]:
        """The catalogue in hand is opened again, as it may have gained its .xrf, its .fdt or its copies."""
        names, was = ", ".join(upload.names.values())[:200], self.migration.source if self.migration else None
        is_lone = len(upload.names) == 1 and not upload.has_only_companions
        self.close()  # Windows does not replace an open file
        try:
            joined = self.upload.join(upload, was)
            if self.found:
                stems = {path.stem.lower() for path in joined}
                kept = {one.path: one for one in self.found if one.path.stem.lower() not in stems}
                known = [one.path for one in self.found if one.path.suffix.lower() != ".xrf"]
                paths = dict.fromkeys([*known, *candidates_below(self.upload.root), *(joined if is_lone else ())])
                self._list([kept.get(path) or self._inspector.inspect([path])[0] for path in paths])
                self.notices.append(Message("Added: {names}", names=names))
        finally:
            if was:
                self._open(was, self.settled[was])
        return joined

    def _list(self, found: list[Found]) -> None:
        self.found, self.backups, self.repeats = likeliest_first(found, self.upload.names)
        self.holders = Holders(self.found, self.backups)

    # The catalogue in hand

    def _choose_if_plain(self) -> None:
        if len(self.found) == 1 and self.found[0].format_name:
            self.choose(self.found[0])

    def choose(self, found: Found, format_name: str = "") -> None:
        """With the choices that it had, or else those that were saved for it."""
        self.limits.check_records(found.records)
        if not (self.migration and self.migration.source == found.path):
            bare = Choices.on(format_name or found.extends)
            may_reuse = found.records >= _FEWEST_TO_REUSE
            earlier = [] if found.path in self.settled else list(self.settled.values())
            self._open(found.path, self.settled.get(found.path) or Settled(bare, bare, bare), may_reuse=may_reuse)
            self._carry_lending_choices(earlier)
            self._changed()
            self._hear_saved(format_name)
        assert self.migration
        if format_name and format_name != self.migration.choices.format:
            self.migration.apply(self.migration.choices.in_format(format_name))

    def _open(self, path: Path, settled: Settled, *, may_reuse: bool = False) -> None:
        (outputs := self._folder / "out").mkdir(exist_ok=True)
        opened = self._inspector.take(path) if may_reuse else None
        migration = Migration(path, settled, outputs, self._changed, opened, self.holders)
        self.close()
        self.migration, self.settled[path], self.joining.in_hand = migration, settled, path
        self.lending = Lending(migration, self.holders, self._changed)
        migration.apply(tied_to_records(migration.choices, migration.catalogue))  # an .xrf may change the MFNs

    @property
    def in_hand(self) -> Found:
        return next(found for found in self.found if self.migration and found.path == self.migration.source)

    def settle(self, path: Path, choices: Choices) -> None:
        """For any catalogue that has been in hand. Those of another are not tried, so they must be sound."""
        if self.migration and self.migration.source == path:
            self.migration.apply(choices)
        elif choices != self.settled[path].choices:
            self.settled[path].choices = choices
            self._changed()

    # Joining

    def join(self, catalogues: list[Found], kept: Sequence[SavedChoices] = ()) -> None:
        """Each is taken in hand in turn, to get the choices that were saved for it. ``kept`` are the browser's."""
        self.limits.check_records(sum(found.records for found in catalogues))
        last, group = self.in_hand if self.migration and self.in_hand in catalogues else None, {}
        for found in catalogues:
            self.choose(found)
            assert self.migration
            group[found.path] = self.migration.identity
            if kept and not self.migration.settled.has_asked_browser:
                self.offer_from_browser(kept)
        if catalogues:
            self.choose(last or catalogues[0])
        self.joining.group, self.joining.refused = group, {}
        self._changed()

    def add_to_koha(self, files: Sequence[Dropped] | None) -> None:
        """Take the export of the Koha to be added to. With no files, it is the one that was dropped for the check."""
        upload = self._new_upload()
        try:
            if files is not None:
                upload.take(files)
            elif check := self.import_check:
                with check.exported.open("rb") as file:
                    upload.take([Dropped(check.upload.names[check.exported], file)])
            self.joining.take_export(upload)
        except BaseException:
            upload.discard()
            raise
        self.drop_import_check()  # that export is from before the import, so it proves nothing of the new file
        self._changed()

    def add_to_no_koha(self) -> None:
        self.joining.drop_export()
        self._changed()

    # Saved choices

    def has_question(self, path: Path) -> bool:
        """Whether a catalogue was put aside while saved choices, which no other has taken, awaited an answer."""
        return any(not one.saved.taken_by for one in self._left_open.get(path, ()))

    def _note_saved_among(self, profiles: list[Path], found: list[Found], among: list[Path] | None = None) -> None:
        paths = [one.path for one in found if among is None or one.path in among]
        for path in profiles:
            self._note_saved(path, self.upload.names[path], [one for one in paths if path.parent in one.parents])

    def _note_saved(self, path: Path, name: str, beside: list[Path]) -> None:
        try:
            if not self._noted_for_lending(path, name):
                profile = load_profile(str(path))
                self._saved.append(SavedChoices(name, profile, path.stat().st_mtime, beside, len(path.parts)))
        except IsisError as error:
            if beside:  # elsewhere it may be any other program's file
                self._tell_not_used(name, error)

    def _noted_for_lending(self, path: Path, name: str) -> bool:
        if saved := saved_in(path, name):
            self._saved_for_lending.append(saved)
        return bool(saved)

    @property
    def lending_question(self) -> SavedForLending | None:
        """Saved choices for members or loans that would take the place of others, or are another library's."""
        return next(iter(self._unheard_for_lending()), None)

    def _unheard_for_lending(self) -> list[SavedForLending]:
        if not (self.lending and self.migration):
            return []
        unheard = (one for one in self._saved_for_lending if self.migration.source not in one.heard_by)
        return [one for one in unheard if self.lending.source(one.kind)]

    def answer_for_lending(self, *, takes_it: bool) -> None:
        if self.migration and (saved := self.lending_question):
            if takes_it:
                self._use_for_lending(saved)
            elif saved.is_of_another_library(self.migration.catalogue.source):
                saved.heard_by.add(self.migration.source)  # its own library may be taken in hand later
            else:
                self._saved_for_lending.remove(saved)
            self._changed()

    def _use_for_lending(self, saved: SavedForLending) -> None:
        assert self.lending
        self._saved_for_lending.remove(saved)
        self.lending.use(saved)
        database = self.upload.shown(str(self.lending.source(saved.kind)))
        told = Message("The choices of {name} are in use for {database}.", name=saved.name, database=database)
        self.notices.append(told)

    def _carry_lending_choices(self, earlier: list[Settled]) -> None:
        """On the day of the move a newer copy of the folder comes, and what was withheld must stay so."""
        assert self.migration
        carried = [one for old in earlier for one in old.lending.for_a_later_copy(self.migration.catalogue.source)]
        awaited = {one.kind for one in self._saved_for_lending}
        self._saved_for_lending += {one.kind: one for one in carried if one.kind not in awaited}.values()

    def _hear_saved_for_lending(self) -> None:
        for saved in self._unheard_for_lending():
            assert self.lending
            assert self.migration
            loses_nothing = self.lending.choices(saved.kind) in (Choices({}), saved.choices)
            if loses_nothing and not saved.is_of_another_library(self.migration.catalogue.source):
                self._use_for_lending(saved)

    def offer_from_browser(self, kept: Sequence[SavedChoices]) -> None:
        assert self.migration
        self.migration.settled.has_asked_browser = True
        self._saved = [saved for saved in self._saved if not saved.browser_key]
        others = [saved for saved in kept if saved.browser_key != self.catalogue_name]
        own = [one.saved for one in best_first(others, self.in_hand, self.migration.catalogue.source)]
        self.kept_in_browser = [saved.browser_key for saved in own]
        # Every one: the newest may be a single choice that was made while the question went unanswered.
        seen: list[Choices] = []
        for saved in sorted(own, key=lambda saved: -saved.modified):
            if (choices := Choices.of(saved.profile)) not in seen:
                seen.append(choices)
                self._saved.append(saved)
        self._hear_saved()

    def _hear_saved(self, named_format: str = "") -> None:
        """Use the saved choices that are plainly for the catalogue in hand, and ask about those that may be."""
        if not (migration := self.migration):
            return
        self._hear_saved_for_lending()
        unheard = [saved for saved in self._saved if migration.source not in saved.heard_by]
        offered = best_first(unheard, self.in_hand, migration.catalogue.source)
        files = [one for one in offered if not one.saved.browser_key]
        if plain := [one.saved for one in files if one.standing >= Standing.SUITS]:
            loses_nothing = not migration.settled.has_work or Choices.of(plain[0].profile) == migration.choices
            if loses_nothing and named_format in ("", plain[0].profile.base) and self.use_saved(plain[0]):
                for other in plain[1:]:
                    told = Message(
                        "{name} was not used, as only one file of choices can be. To have it in place of {used}, "
                        "drop it by itself.",
                        name=other.name,
                        used=plain[0].name,
                    )
                    self.notices.append(told)
                for one in files:
                    if one.standing >= Standing.SUITS or one.saved.beside is not None:
                        one.saved.heard_by.add(migration.source)
        self.questions = [
            one
            for one in offered
            if migration.source not in one.saved.heard_by
            and not (one.saved.browser_key and Choices.of(one.saved.profile) == migration.choices)
        ]

    def use_saved(self, saved: SavedChoices) -> bool:
        assert self.migration
        migration = self.migration
        saved.heard_by.add(migration.source)
        try:
            migration.apply(Choices.of(saved.profile))
        except IsisError as error:
            self._tell_not_used(saved.name, error)
            return False
        migration.apply(tied_to_records(migration.choices, migration.catalogue))
        migration.forget_earlier()
        saved.taken_by = migration.source
        if not saved.browser_key:
            migration.settled.saved = migration.settled.brought = migration.choices
        elif all(settled.name != saved.browser_key for settled in self.settled.values()):
            migration.settled.name = saved.browser_key  # so that later choices take their place
        told = Message("The choices in {name} are in use. {summary}", name=saved.name, summary=saved.summary)
        self.notices.append(told)
        return True

    @property
    def asked(self) -> list[Offered]:
        """The first of the questions; or, if the browser kept that one, all that it kept."""
        first = self.questions[:1]
        return (
            [one for one in self.questions if one.saved.browser_key] if first and first[0].saved.browser_key else first
        )

    def answer(self, *, takes_it: bool, place: int = 0) -> None:
        """``place`` is that of the one taken, among those that are asked about."""
        assert self.migration
        asked = self.asked
        if not 0 <= place < len(asked):
            return
        for one in [asked[place]] if takes_it else asked:
            self.questions.remove(one)
            one.saved.heard_by.add(self.migration.source)
        if takes_it and self.use_saved(asked[place].saved):
            for other in self.questions:
                other.saved.heard_by.add(self.migration.source)
            self.questions = []
        self._changed()

    def _tell_not_used(self, name: str, error: IsisError) -> None:
        self.notices.append(Message("The choices in {name} were not used. {reason}", name=name, reason=error.message))

    def close(self) -> None:
        with self.lock:
            self.drop_import_check()
            self._inspector.close()
            self.joining.put_aside()
            if self.lending:
                self.lending.close()
            if self.migration:
                self._left_open[self.migration.source] = self.questions
                if any(one.saved.browser_key for one in self.questions):
                    self.migration.settled.has_asked_browser = False
                self.migration.close()
            self.migration, self.lending, self.questions = None, None, []


def _is_waiting(saved: SavedChoices) -> bool:
    return not (saved.taken_by or saved.browser_key)


def _candidates(upload: Upload) -> list[Path]:
    """A lone file is looked into whatever its name."""
    return candidates_below(upload.root) or (list(upload.names) if len(upload.names) == 1 else [])


def _check(found: list[Found]) -> None:
    if not found:
        raise IsisError("There is no database in what you dropped. Look for the file that ends in .mst.")
    if len(found) == 1 and (found[0].is_broken or found[0].is_archive):
        raise IsisError("{reason}", reason=found[0].reason)
