"""Grading a class's interpreters as they were handed in."""

import tempfile
from collections import deque
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from os import PathLike
from pathlib import Path

from rhosigma.api.audit import classics
from rhosigma.api.grading.results import Grades, Submission
from rhosigma.api.grading.resuming import Saved
from rhosigma.api.grading.sittings import Settings, Sitting
from rhosigma.input import loading
from rhosigma.input.errors import InputError
from rhosigma.input.interpreters.hosted.hosts import racket_host
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.submissions.gathering import Gathered, gather
from rhosigma.input.submissions.sources import SUFFIXES, Source
from rhosigma.input.texts import FilePath
from rhosigma.properties.audit.battery import Battery
from rhosigma.properties.audit.dialects.forms import forms_to_score
from rhosigma.properties.hush import hushed
from rhosigma.properties.parallel import Progress, cores


@hushed
def grade(
    language: LanguageSpec,
    paths: FilePath | Sequence[FilePath],
    *,
    out: FilePath | None = None,
    entry: str | None = None,
    command: Sequence[FilePath] | None = None,
    pattern: str | None = None,
    variant: str | None = None,
    judgment: str | None = None,
    strict_errors: bool = False,
    any_result: bool = False,
    programs: int | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Grades:
    """Audit each Racket or Python submission among some files, folders and zip archives. They run with your rights.

    `entry` is the function to call, or a whole call in which `sexp` or `string` is the program. Files of any other kind
    need a `command`, as for `audit`, with `{submission}` in it. `pattern` says by name which files are submissions.
    The reports go into the folder `out`, from which an interrupted run resumes.
    """
    chosen = loading.language(language, variant, judgment)
    if command is not None and (
        isinstance(command, str) or not any("{submission}" in str(x) for x in command)
    ):
        raise InputError(
            "the command must be a list of words with {submission} in it, for each student's file"
        )
    words = tuple(map(str, command or ()))
    settings = Settings(entry, words, strict_errors, any_result, programs, timeout)
    given = [paths] if isinstance(paths, str | PathLike) else list(paths)
    folder = None if out is None else Path(out).resolve()
    report = progress or (lambda done, total: None)
    with tempfile.TemporaryDirectory(prefix="rhosigma-", ignore_cleanup_errors=True) as temporary:
        scratch = Path(temporary).resolve()
        found = gather(given, scratch, pattern=pattern, any_kind=bool(command), out=folder)
        _check_any(found, given, pattern)
        saved = Saved(folder, chosen, settings)
        done = {source: one for source in found.sources if (one := saved.get(source))}
        resumed, left = len(done), [source for source in found.sources if source not in done]
        report(resumed, len(found.sources))
        battery = Battery(chosen, classics(chosen), strict_errors) if left else None
        if battery:
            with closing(_graded(left, battery, settings, scratch, jobs)) as results:
                for source, result in results:
                    saved.put(source, result)
                    done[source] = result
                    report(len(done), len(found.sources))
    rules = forms_to_score(chosen)
    unopened = [Submission(label, problem="refused", message=why) for label, why in found.unopened]
    submissions = [replace(one, rules=rules) for one in (*map(done.__getitem__, found.sources), *unopened)]
    grades = Grades(chosen, tuple(submissions), tuple(found.skipped), tuple(found.refused), resumed)
    if folder:
        from rhosigma.display.grades import write_reports

        write_reports(grades, folder)
    return grades


def _check_any(found: Gathered, given: Sequence[FilePath], pattern: str | None) -> None:
    if not found.sources:
        causes = [f"{label}: refused: {why}" for label, why in (*found.unopened, *found.refused)]
        wanted = f"is named {pattern}" if pattern else f"ends in {', '.join(SUFFIXES)}"
        advice = f"{', '.join(map(str, given))}: no file {wanted}; other kinds need a command after --"
        raise InputError("\n".join(causes or [advice]))


def _graded(
    sources: list[Source], battery: Battery, settings: Settings, scratch: Path, jobs: int | None
) -> Generator[tuple[Source, Submission], None, None]:
    """One is examined at a time, with all that the battery has learnt from the others, while the next ones compile."""
    needs_racket = not settings.command and any(source.is_racket for source in sources)
    racket = racket_host(scratch) if needs_racket else None
    if needs_racket and not racket:
        raise InputError("there are Racket files to grade, but `racket` is not on the path")
    battery.prepare(jobs)  # before there is a second thread, which Z3 could not bear
    width = jobs or cores()
    waiting: deque[tuple[Sitting, Future[None]]] = deque()
    coming = (Sitting(x, scratch / str(n), battery, settings, racket, width) for n, x in enumerate(sources))
    pool = ThreadPoolExecutor(width)
    try:
        for _ in sources:
            while len(waiting) < width + (width > 1) and (sitting := next(coming, None)):
                waiting.append((sitting, pool.submit(sitting.load)))
            sitting, loaded = waiting[0]
            loaded.result()
            result = sitting.examine()
            waiting.popleft()[0].close()
            yield sitting.source, result
    finally:
        for sitting, _ in waiting:
            sitting.abandon()
        pool.shutdown(cancel_futures=True)
        for sitting, _ in waiting:
            sitting.close()
