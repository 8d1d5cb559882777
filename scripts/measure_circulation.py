"""Measure how well members and loans are guessed, on invented libraries with random layouts.

python scripts/measure_circulation.py [COUNT [FIRST_SEED]]
"""

from __future__ import annotations

import csv
import random
import sys
import tempfile
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import isis2marc
from formats.marc.record import MarcField, MarcRecord
from formats.marcfiles.writing import encode_iso2709
from isis.master.writer import MasterWriter
from isis.record import RawRecord

Facts = dict[str, str]
# What a field may be called in Spanish, Portuguese, English and French.
NAMES = {
    "card": "Nro. de socio|Carnet|Cód. lector;Matrícula|Nº do leitor;Card no.|Member ID;N° de lecteur",
    "name": "Apellido y nombre|Nombre|Socio;Nome|Nome do leitor;Name|Full name;Nom et prénom",
    "surname": "Apellidos|Apellido;Sobrenome;Last name|Surname;Nom",
    "firstname": "Nombres|Nombre;Nome;First name|Given names;Prénom",
    "sort1": "D.N.I.|Documento|Cédula;RG|CPF;ID number;Pièce d'identité",
    "address": "Domicilio|Dirección;Endereço|Morada;Address|Street;Adresse",
    "city": "Localidad|Ciudad;Cidade;Town;Ville",
    "phone": "Tel.|Teléfono;Fone|Telefone;Phone;Téléphone",
    "email": "E-mail|Correo;E-mail;Email;Courriel",
    "kind": "Categoría|Tipo de socio;Categoria;Member type;Catégorie",
    "dateofbirth": "F. Nac.|Fecha de nacimiento;Nascimento;Date of birth|DOB;Date de naissance",
    "dateenrolled": "Alta|Fecha de ingreso;Data de cadastro;Joined;Date d'inscription",
    "dateexpiry": "Vence|Válido hasta|Vto. carnet;Validade;Expires|Expiry date;Fin de validité",
    "password": "Clave|Contraseña;Senha;Password|PIN;Mot de passe",
    "borrower": "Socio|Nro. de lector;Leitor|Matrícula;Borrower|Card;Lecteur",
    "copy": "Inventario|Nº de ejemplar|Libro;Tombo|Exemplar;Barcode|Accession no.;Exemplaire",
    "title": "Título;Título;Title;Titre",
    "lent": "Fecha|Fecha de préstamo|Retiro;Data do empréstimo|Saída;Date out|Loan date;Date de prêt",
    "due": "Vence|Devolver el|Fecha de devolución;Devolução prevista|Prazo;Due|Date due;Retour prévu",
    "returned": "Devuelto el|Devolución real;Devolvido em;Returned|Date returned;Rendu le",
    "state": "Estado|Situación;Situação;Status;État",
    "is-back": "Devuelto;Devolvido;Returned;Rendu",
    "loans": "Préstamos;Empréstimos;Loans;Prêts",
}
STATES = ("Prestado Devuelto|P D", "Emprestado Devolvido|E D", "Out Returned|Open Closed", "Prêté Rendu")
NO_AND_YES = ("N S|No Sí", "N S|Não Sim", "N Y|No Yes", "Non Oui")
DATE_FORMS = "%d/%m/%Y %d/%m/%y %m/%d/%Y %m-%d-%y %Y%m%d %Y-%m-%d %d.%m.%Y %d%m%Y %y%m%d %d%m%y %d-%b-%Y %y/%m/%d"
SURNAMES = "Ficticio|Imagínez|de la Nada|Supuéstez|Irreález|Postizo Ñoñez|D'Ejemplo|Quimérez|Falsedo|Pruébez|Fabuleño"
FORENAMES = "Ana|José|María Inés|Raúl|Lucía|Juan Martín|Sofía|Pablo|Elena|Héctor|Verónica|Óscar|Marta|Xoana"
CHECKED = ("surname", "firstname", "address", "phone", "email", "dateofbirth", "dateexpiry")


class Outcome(NamedTuple):
    layout: str
    faults: list[str]
    is_called_ready: bool


class Library:
    def __init__(self, seed: int) -> None:
        self.random = chance = random.Random(seed)
        self.language, self.has_names = chance.randrange(4), chance.random() < 0.7
        self.date_form, self.today = chance.choice(DATE_FORMS.split()), date.today()
        self.keeps = chance.choice(["returned", "state", "is-back", "only-open", "subfields", "repeated"])
        self.name_form = chance.choice(
            ["", "", "{surname}, {firstname}", "{firstname} {surname}", "{surname} {firstname}"]
        )
        card, copy = chance.choice(["{:04}", "{}", "S-{:03}"]), chance.choice(["{:05}", "{}", "B{:04}"])
        self.people = [self._person(card.format(n)) for n in sorted(chance.sample(range(1, 200), 60))]
        self.titles = {copy.format(n): f"Historia de la isla {n}" for n in chance.sample(range(1, 900), 150)}
        self.loans = [self._loan(number, chance.random() < 0.35) for number in chance.sample(list(self.titles), 80)]
        self.loans.sort(key=lambda loan: loan["lent"])

    def _day(self, first: int, last: int) -> str:
        return str(self.today + timedelta(self.random.randint(first, last)))

    def _person(self, card: str) -> Facts:
        pick, number = self.random.choice, self.random.randint
        optional = {
            "sort1": str(number(90_000_000, 99_999_999)),
            "address": f"{pick(['Calle Imaginaria', 'Rua dos Sonhos', 'Espejismo'])} {number(1, 999)}",
            "city": pick(["Villa Quimera", "Puerto Jamás", "San Ficticio"]),
            "phone": pick(["555-01{:02}", "(000) 555-01{:02}"]).format(number(0, 99)),
            "email": f"socio{number(1, 9999)}@example.org",
            "dateofbirth": self._day(-22000, -3000),
            "dateexpiry": self._day(-400, 700),
            "password": "zq" + "".join(self.random.choices("abcdefgh23456789", k=6)),
        }
        names = {"surname": pick(SURNAMES.split("|")), "firstname": pick(FORENAMES.split("|"))}
        always = {"kind": pick(["Alumno", "Docente", "Externo"]), "dateenrolled": self._day(-2900, -30)}
        return {"card": card} | names | always | {k: v for k, v in optional.items() if self.random.random() < 0.85}

    def _loan(self, copy: str, is_open: bool) -> Facts:
        lent = date.fromisoformat(self._day(-120, -1) if is_open else self._day(-1500, -40))
        loan = {"borrower": self.random.choice(self.people)["card"], "copy": copy, "title": self.titles[copy]}
        loan |= {"lent": str(lent), "due": str(lent + timedelta(self.random.choice([7, 14, 14])))}
        return loan if is_open else loan | {"returned": str(lent + timedelta(self.random.randint(1, 39)))}

    def _in_language(self, choices: list[str] | tuple[str, ...]) -> str:
        return self.random.choice(choices[self.language].split("|"))

    def _typed(self, fact: str, text: str) -> str:
        is_date = fact.startswith("date") or fact in ("lent", "due", "returned")
        return date.fromisoformat(text).strftime(self.date_form) if is_date else text

    def _write(self, path: Path, facts: list[str], records: list[list[tuple[str, str]]]) -> None:
        tags = dict(zip(facts, sorted(self.random.sample(range(1, 200), len(facts))), strict=True))
        with MasterWriter(path) as writer:
            for mfn, record in enumerate(records, 1):
                fields = [
                    (tags[fact], self._typed(fact, text).encode("cp1252")) for fact, text in record if fact in tags
                ]
                writer.write(RawRecord(mfn, sorted(fields, key=lambda field: field[0])))
        if self.has_names:
            lines = [f"{self._in_language(NAMES[fact].split(';')):50}{tag} 200 0 1" for fact, tag in tags.items()]
            path.with_suffix(".fdt").write_text("\n".join(["***", *lines, ""]), "cp1252")

    def write(self, folder: Path) -> tuple[Path, Path]:
        """Returns the databases of members and of loans."""
        with (folder / "books.mrc").open("wb") as file:
            for copy, title in self.titles.items():
                fields = [MarcField("245", "00", [("a", title)]), MarcField("952", "  ", [("a", "LIB"), ("p", copy)])]
                file.write(encode_iso2709(MarcRecord("00000nam a2200000 a 4500", fields)))
        facts = ["sort1", "phone", "email", "kind", "dateofbirth", "dateenrolled", "dateexpiry", "password"]
        self.random.shuffle(facts)
        facts.insert(self.random.randrange(len(facts)), "address")
        facts.insert(facts.index("address") + 1, "city")
        facts = ["card", *(["name"] if self.name_form else ["surname", "firstname"]), *facts]
        people = [[*person.items(), ("name", self.name_form.format(**person))] for person in self.people]
        still_out = [loan for loan in self.loans if "returned" not in loan]
        members, loans = folder / "members.mst", folder / "loans.mst"
        if self.keeps in ("subfields", "repeated"):
            codes = dict(zip(("copy", "lent", "due"), self.random.sample("abcdefipv", 3), strict=True))
            for record in people:
                for loan in (loan for loan in still_out if ("card", loan["borrower"]) in record):
                    text = "".join(f"^{code}{self._typed(fact, loan[fact])}" for fact, code in codes.items())
                    record += [("loans", text), *((fact, loan[fact]) for fact in codes)]
            self._write(members, [*facts, *(["loans"] if self.keeps == "subfields" else codes)], people)
            return members, members
        self._write(members, facts, people)
        states = self._in_language(STATES if self.keeps == "state" else NO_AND_YES).split()
        records = [
            [*loan.items(), *((fact, states["returned" in loan]) for fact in ("state", "is-back"))]
            for loan in (still_out if self.keeps == "only-open" else self.loans)
        ]
        facts = [*self.random.sample(["borrower", "copy", "title"], 3), "lent", "due"]
        self._write(loans, facts if self.keeps == "only-open" else [*facts, self.keeps], records)
        return members, loans

    def wrong_members(self, path: Path) -> list[str]:
        with path.open(encoding="utf-8", newline="") as file:
            rows = {row["cardnumber"]: row for row in csv.DictReader(file)}
        wrong: Counter[str] = Counter()
        for person in self.people:
            row = rows.get(person["card"], {})
            wrong.update(fact for fact in CHECKED if fact in person and row.get(fact) != person[fact])
        return [f"{fact}: {count}" for fact, count in wrong.items() if count > 0.02 * len(self.people)]

    def wrong_loans(self, path: Path) -> list[str]:
        lines = [line.split("\t") for line in path.read_text("utf-8").splitlines()[1:]]
        written = {(moment[:10], card, copy) for moment, _, card, copy in lines}
        true = {(loan["lent"], loan["borrower"], loan["copy"]) for loan in self.loans if "returned" not in loan}
        return [f"loans: {len(true - written)} missing, {len(written - true)} spare"] if written != true else []


def try_layout(seed: int) -> Outcome:
    library = Library(seed)
    layout = f"{library.keeps}, {library.date_form}, {library.name_form or 'two fields'}, language {library.language}"
    layout += "" if library.has_names else ", no FDT"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (members, loans), rows, lines = library.write(folder), folder / "m.csv", folder / "l.koc"
        try:
            with isis2marc.convert_members(members, rows, branch="LIB", report=folder / "m.html") as first:
                faults = library.wrong_members(rows)
            with isis2marc.convert_loans(loans, lines, catalogue=folder / "books.mrc", members=rows) as second:
                of_loans = library.wrong_loans(lines)
        except isis2marc.IsisError as error:
            return Outcome(layout, [str(error).removeprefix(name)[:60]], False)
        written = "".join(
            path.read_text("utf-8") for path in folder.iterdir() if path.suffix in (".csv", ".html", ".koc")
        )
        faults += ["a password"] if any(person.get("password", "\0") in written for person in library.people) else []
    is_ready = (faults and first.verdict.kind == "ready") or (of_loans and second.verdict.kind == "ready")
    return Outcome(layout, faults + of_loans, bool(is_ready))


def main(count: int = 200, first_seed: int = 0) -> int:
    outcomes = {seed: try_layout(seed) for seed in range(first_seed, first_seed + count)}
    for seed, outcome in outcomes.items():
        if outcome.faults:
            print(f"{seed}: {outcome.layout}: {'; '.join(outcome.faults)}")
    for label, lacks_names in (("With an FDT", False), ("Without", True)):
        own = [outcome for outcome in outcomes.values() if outcome.layout.endswith("no FDT") == lacks_names]
        print(f"{label}: {sum(not outcome.faults for outcome in own)} of {len(own)} right")
    wrong_but_ready = sum(outcome.is_called_ready for outcome in outcomes.values())
    print(f"Wrong, but called ready: {wrong_but_ready}")
    return int(bool(wrong_but_ready))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
