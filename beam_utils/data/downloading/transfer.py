"""Ask one service for one reply, within limits of time, size and patience."""

import os
import time
from dataclasses import dataclass

import requests
import urllib3

from beam_utils import __version__
from beam_utils.data.reading.containers import MAX_FILE_BYTES

ATTEMPTS = 3
FIRST_PAUSE, LONGEST_PAUSE = 0.5, 10.0
CONNECT_SECONDS = 4.0
# A reply that keeps trickling in may take this many times the timeout.
TIMEOUTS_A_REPLY = 10
# After so many series in a row with no answer, the service's other series are not waited for.
SILENCES = 2
# Statistics Canada is reported to turn away agents that do not look like a browser.
USER_AGENT = f"Mozilla/5.0 (compatible; beam-book/{__version__})"


class DownloadError(Exception):
    """One source did not give one series. The message says why."""


class _PassingError(DownloadError):
    """A failure that another attempt may not meet."""

    def __init__(self, message: str, *, silent: bool = False, pause: float = 0.0) -> None:
        super().__init__(message)
        self.silent, self.pause = silent, pause


@dataclass
class Service:
    """A service at the address in the environment `variable`, or else at `default`."""

    name: str
    variable: str
    default: str
    timeout: float
    has_answered: bool = False
    given_up: str = ""
    silences: int = 0

    @property
    def address(self) -> str:
        return (os.environ.get(self.variable) or self.default).rstrip("/")

    def get(self, path: str, query: dict[str, str] | None = None) -> bytes:
        for attempt in range(ATTEMPTS):
            if self.given_up:
                raise DownloadError(self.given_up)
            try:
                return self._once(path, query)
            except _PassingError as error:
                failure = error
            if attempt < ATTEMPTS - 1:
                time.sleep(min(max(FIRST_PAUSE * 2**attempt, failure.pause), LONGEST_PAUSE))
        self.silences += failure.silent
        if self.silences >= SILENCES:
            self.given_up = f"{self.name} has stopped answering."
        raise DownloadError(f"{failure} ({ATTEMPTS} attempts).")

    def _once(self, path: str, query: dict[str, str] | None) -> bytes:
        try:
            with requests.get(
                self.address + path,
                query,
                headers={"User-Agent": USER_AGENT},
                timeout=(min(CONNECT_SECONDS, self.timeout), self.timeout),
                stream=True,
            ) as response:
                self.has_answered, self.silences = True, 0
                self._check_status(response)
                return self._body(response)
        except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
            raise _PassingError(
                f"{self.name} was silent for {self.timeout:g} seconds", silent=True
            ) from None
        except requests.exceptions.SSLError:
            self.given_up = (
                f"{self.name} cannot be reached: no secure connection to {self.address}."
            )
        except requests.ConnectionError as error:
            connected = not isinstance(error.args[0], urllib3.exceptions.MaxRetryError)
            if connected or self.has_answered:
                raise _PassingError(
                    f"The connection to {self.name} broke", silent=not connected
                ) from None
            self.given_up = f"{self.name} cannot be reached at {self.address}."
        except ValueError:
            self.given_up = f'{self.variable} is "{self.address}", which is not a web address.'
        except (requests.RequestException, urllib3.exceptions.HTTPError):
            raise _PassingError(f"The reply of {self.name} was cut off or garbled") from None
        raise DownloadError(self.given_up)

    def _check_status(self, response: requests.Response) -> None:
        status = response.status_code
        answered = f"{self.name} answered HTTP {status}"
        if status in (408, 429) or status >= 500:
            wait = response.headers.get("Retry-After", "")
            raise _PassingError(answered, pause=float(wait) if wait.isdecimal() else 0.0)
        if status == 409:
            raise DownloadError(
                f"{answered}: tables may be locked from midnight to 08:30 Eastern time."
            )
        if status != 200:
            raise DownloadError(f"{answered}{': it has no such series' if status == 404 else ''}.")

    def _body(self, response: requests.Response) -> bytes:
        deadline = time.monotonic() + TIMEOUTS_A_REPLY * self.timeout
        body = bytearray()
        # read1 returns what has arrived, so that a trickle cannot outlast the deadline.
        while chunk := response.raw.read1(1 << 16, decode_content=True):
            body += chunk
            if len(body) > MAX_FILE_BYTES:
                raise DownloadError(f"The reply is above the limit of {MAX_FILE_BYTES / 1e6:g} MB.")
            if time.monotonic() > deadline:
                raise DownloadError(
                    f"{self.name} took over {TIMEOUTS_A_REPLY * self.timeout:g} seconds."
                )
        if body[:200].lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<"):
            raise _PassingError(f"{self.name} sent a web page instead of data")
        # With no stated length, only a CSV's last line end shows that all of it came.
        framed = "Content-Length" in response.headers or "Transfer-Encoding" in response.headers
        if not body or not (framed or body.endswith((b"\n", b"}", b"]")) or body.startswith(b"PK")):
            raise _PassingError(f"The reply of {self.name} was cut off or garbled")
        return bytes(body)
