"""All that the one user of the page has: the files dropped, the databases among them, and the one chosen."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path

from formats.profiles.loading import load_profile
from isis.messages import IsisError, Message
from isis.opening import locate
from isis2marc.folders.discovery import Found, folders_below, inspect, likeliest_first, profile_beside
from isis2marc.language.i18n import say
from isis2marc.web.choices import Choices
from isis2marc.web.import_check import ImportCheck
from isis2marc.web.limits import Limits
from isis2marc.web.migration import Migration
from isis2marc.web.uploads import PROFILE_SUFFIXES, Dropped, Upload

SAMPLE = Path(__file__).parent / "sample"


def _found_below(root: Path) -> list[Found]:
    groups = [paths for paths in folders_below(root) if isinstance(paths, list)]
    return [one for paths in groups for one in inspect(paths, with_backups=True)]


class Session:
    """Requests take the lock, as a server gives them several threads."""

    def __init__(self, folder: Path, language: str, limits: Limits) -> None:
        self.language, self.limits, self.lock, self._folder = language, limits, threading.RLock(), folder
        self.follows_browser = False  # in its language, until the user picks one
        self.upload, self._drops = Upload(folder / "0", limits), 0
        self.found: list[Found] = []
        self.migration: Migration | None = None
        self.import_check: ImportCheck | None = None
        self.notices: list[Message] = []  # for the next page
        self._given: list[Found] = []  # named on the command line, and read where they are
        self._dropped_profile: Path | None = None  # dropped by itself, before a database was chosen

    def open(self, path: Path) -> None:
        """A database or a folder of this computer."""
        self._given = _found_below(path) if path.is_dir() else inspect([locate(path)], with_backups=True)
        self._check(self._given)
        self.found = likeliest_first(self._given)
        self._choose_if_plain()

    def take(self, files: Sequence[Dropped], *, adds: bool = False) -> None:
        """A drop that is refused leaves the work so far as it was."""
        upload = self._new_upload()
        try:
            upload.take(files)
            if upload.has_only_companions or (adds and self.found):
                self._add(upload)
            else:
                self._replace(upload)
        except IsisError as error:
            raise IsisError("{reason}", reason=upload.shown(say(error.message))) from None
        finally:
            if upload is not self.upload:
                upload.discard()

    def take_export(self, files: Sequence[Dropped]) -> None:
        upload = self._new_upload()
        try:
            import_check = ImportCheck(upload, files, has_catalogue=bool(self.migration))
        except BaseException:
            upload.discard()
            raise
        self.drop_import_check()
        self.import_check = import_check

    def drop_import_check(self) -> None:
        if self.import_check:
            self.import_check.close()
            self.import_check = None

    def shown(self, text: str) -> str:
        """A path or a message, with the user's own names for the files."""
        return self.upload.shown(self.import_check.upload.shown(text) if self.import_check else text)

    def _new_upload(self) -> Upload:
        self._drops += 1
        return Upload(self._folder / str(self._drops), self.limits)

    def take_sample(self) -> None:
        with ExitStack() as stack:
            self.take([Dropped(path.name, stack.enter_context(path.open("rb"))) for path in SAMPLE.iterdir()])

    def _replace(self, upload: Upload) -> None:
        if not self.found and self.upload.has_only_companions and upload.names:
            early, self.upload = self.upload, Upload(self._folder / "0", self.limits)
            self._note_profile(upload.join(early))
        else:
            self._dropped_profile = None
        found = self._found_in(upload)
        self._check(found)
        self.close()
        self.upload.discard()
        self.upload, self._given, self.found = upload, [], likeliest_first(found)
        self._choose_if_plain()

    def _add(self, upload: Upload) -> None:
        if not upload.names:
            self._check([])
        profiles = [path for path in upload.names if path.name.lower().endswith(PROFILE_SUFFIXES)]
        names, is_for_chosen = ", ".join(upload.names.values()), upload.has_only_companions
        dropped = Choices.of(load_profile(str(profiles[0]))) if profiles and is_for_chosen else None
        was = self.migration
        if was and dropped:
            was.apply(dropped)
            was.saved = dropped
        self.close()  # Windows does not replace an open file
        try:
            joined = self.upload.join(upload, was.source if was else None)
            self._note_profile(joined if is_for_chosen else [])
        finally:
            if was:
                self.migration = Migration(was.source, was.choices, was.folder)
                self.migration.saved, self._dropped_profile = was.saved, None
        if not self.found and is_for_chosen:
            if not profiles:
                raise IsisError("{names} is only a part of a database. Now drop its .mst.", names=names[:200])
            self.notices.append(Message("Received: {names}. Now drop the catalogue.", names=names[:200]))
            return
        self.found = likeliest_first(self._given + self._found_in(self.upload))
        if was and dropped:
            self._tell_of_profile(names)
        else:
            self.notices.append(Message("Added: {names}", names=names[:200]))

    def _note_profile(self, paths: list[Path]) -> None:
        profiles = (path for path in paths if path.name.lower().endswith(PROFILE_SUFFIXES))
        self._dropped_profile = next(profiles, self._dropped_profile)

    @staticmethod
    def _found_in(upload: Upload) -> list[Found]:
        # A lone file is looked into whatever its name.
        return _found_below(upload.root) or (inspect(list(upload.names)) if len(upload.names) == 1 else [])

    @staticmethod
    def _check(found: list[Found]) -> None:
        if not found:
            raise IsisError("There is no database in what you dropped. Look for the file that ends in .mst.")
        if len(found) == 1 and (found[0].is_broken or found[0].is_archive):
            raise IsisError("{reason}", reason=found[0].reason)

    def _choose_if_plain(self) -> None:
        if len(self.found) == 1 and self.found[0].format_name:
            self.choose(self.found[0])

    def choose(self, found: Found, format_name: str = "") -> None:
        """With the profile that came with it, unless a format is named."""
        self.limits.check_records(found.records)
        if self.migration and self.migration.source == found.path and not format_name:
            return
        outputs, bare = self._folder / "out", Choices.on(format_name or found.extends)
        outputs.mkdir(exist_ok=True)
        migration = Migration(found.path, bare, outputs)
        self.close()
        self.migration = migration
        if path := None if format_name else self._profile_for(found):
            self._use_profile(migration, found, path)

    def _profile_for(self, found: Found) -> Path | None:
        """The one dropped by itself; else the nearest in the folders above the database, and of those the newest."""
        near = [
            path
            for path in self.upload.names
            if path.name.lower().endswith(PROFILE_SUFFIXES) and path.parent in found.path.parents
        ]
        nearest = max(near, key=lambda path: (len(path.parts), path.stat().st_mtime), default=None)
        return self._dropped_profile or nearest or profile_beside(found.path)

    def _use_profile(self, migration: Migration, found: Found, path: Path) -> None:
        name = self.upload.shown(str(path))
        try:
            profile = load_profile(str(path))
            if path != self._dropped_profile and not inspect([found.path], profile, with_backups=True)[0].takes_profile:
                raise IsisError("It is for a catalogue in another format.")
            migration.apply(Choices.of(profile))
        except IsisError as error:
            reason = error.message
            self.notices.append(Message("The choices in {name} were not used. {reason}", name=name, reason=reason))
        else:
            migration.saved, self._dropped_profile = migration.choices, None
            self._tell_of_profile(name)

    def _tell_of_profile(self, name: str) -> None:
        assert self.migration
        profile = self.migration.catalogue.profile
        told = Message(
            "The choices in {name} are in use. Fields settled: {fields}. Records corrected: {records}. "
            "Library code: {branch}.",
            name=name,
            fields=len(profile.own.get("fields", {})),
            records=len(profile.corrections),
            branch=profile.settings.branch or "—",
        )
        self.notices.append(told)

    def close(self) -> None:
        with self.lock:
            self.drop_import_check()
            if self.migration:
                self.migration.close()
                self.migration = None
