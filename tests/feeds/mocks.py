"""Sites on loopback that answer in the shapes of the real ones, with made-up prices."""

import json
import ssl
import threading
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from ipaddress import ip_address
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

PROVINCES = {1: "Aceh", 17: "Bali", 16: "Jawa Timur"}
GOODS = {"cat_1": "Beras", "com_3": "Beras Kualitas Medium I", "com_14": "Cabai Merah Keriting "}
ITEMS = {"4": "Beras Medium", "50": "Cabe Rawit Merah"}


@dataclass
class Reply:
    body: str | bytes = ""
    status: int = 200
    headers: dict = field(default_factory=dict)
    hang: bool = False
    drip: bool = False


class Site:
    """Answers with `usual(name, query)`, unless `trouble(name, query)` gives a reply."""

    def __init__(self):
        self.url = ""
        self.requests = []
        self.headers = []
        self.trouble = lambda name, query: None
        self.factor = 1
        self.revised = {}

    def usual(self, name, query):
        return Reply()

    def price(self, number, day):
        made_up = 12_000 + 1_000 * number + 50 * round(8 * np.sin(day.toordinal() / 9 + number))
        return self.revised.get(day, made_up) * self.factor

    def asked(self, prefix):
        return [query for name, query in self.requests if name.startswith(prefix)]


class Pihps(Site):
    def usual(self, name, query):
        if name == "GetRefProvince":
            rows = [{"id": key, "name": name} for key, name in PROVINCES.items()]
        elif name == "GetRefCommodityAndCategory":
            rows = [{"id": key, "name": name, "denomination": "kg"} for key, name in GOODS.items()]
        elif name == "GetGridDataDaerah":
            place = int(query["province_id"] or 0)
            rows = [self.row(name, 1 + key.startswith("com"), key, place, query) for key, name in GOODS.items()]
        else:
            places = {0: "Semua Provinsi"} | PROVINCES
            rows = [self.row(name, min(key, 1), query["comcat_id"], key, query) for key, name in places.items()]
        return Reply(json.dumps({"data": rows}))

    def row(self, name, level, good, place, query):
        days = pd.bdate_range(query["start_date"], query["end_date"]).date
        prices = {f"{day:%d/%m/%Y}": f"{self.price(int(good[4:]) + place, day):,}" for day in days}
        return {"no": 1, "name": name, "level": level, **prices}


class Siskaperbapo(Site):
    unit = "kg"

    def usual(self, name, query):
        if "tanggal" not in query:
            return Reply(json.dumps([{"psr_id": 41, "psr_nama": "Pasar Dinoyo"}, {"psr_id": 42, "psr_nama": "Klojen"}]))
        return Reply(self.page(query))

    def page(self, query):
        day, market = date.fromisoformat(query["tanggal"]), int(query["pasar"] or 0)
        rows = "".join(
            f"<tr><td></td><td> - <span data-commodity-id='{key}'>{name}</span> </td><td>{self.unit}</td>"
            f"<td class='kemarin'>1.000</td><td class='right sekarang'>{self.price(int(key) + market, day):_}</td>"
            for key, name in ITEMS.items()
        ).replace("_", ".")
        return (
            f"<h3>Harga Rata-Rata Kota Malang Tanggal {day}</h3><table><th>NO</th><th class='sekarang'>HARGA</th></tr>"
            f"<tr><td>01</td><td>BERAS</td><td></td><td class='sekarang'>0</td></tr>{rows}</table>"
        )


class Sp2kp(Site):
    def usual(self, name, query):
        return Reply(json.dumps(self.reply(query)), status=200 if name == "export-area-daily-json" else 404)

    def reply(self, query):
        days = pd.bdate_range(query["start_date"], query["end_date"]).date
        rows = [
            {"variant_id": key, "variant": name, "satuan": unit, "kuantitas": quantity, "order": key}
            | {"daftarHarga": [{"date": str(day), "harga": self.price(key, day)} for day in days]}
            for key, name, quantity, unit in [(4, "Beras Medium", 1, "kg"), (9, "Susu Bubuk ", 400, "gr")]
        ]
        return {"status": "success", "message": "", "data": rows}


def office_certificate(folder):
    """A file with a certificate for loopback that no public authority has signed, and its key."""
    key, now, pem = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC), serialization.Encoding.PEM
    name = x509.Name.from_rfc4514_string("CN=Office")
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(days=1), now + timedelta(days=1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), critical=False)
        .sign(key, hashes.SHA256())
    )
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / "office.pem").write_bytes(certificate.public_bytes(pem) + secret)
    return folder / "office.pem"


@contextmanager
def serving(site, certificate=None):
    closing = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            is_json = self.headers.get_content_type() == "application/json"
            query = json.loads(body) if is_json else dict(parse_qsl(address.query or body, keep_blank_values=True))
            name = address.path.strip("/").rpartition("/")[2]
            site.requests.append((name, query))
            site.headers.append(self.headers)
            with suppress(ConnectionError):
                self.answer(site.trouble(name, query) or site.usual(name, query))

        do_POST = do_GET

        def answer(self, reply):
            if reply.hang:
                closing.wait()
                return
            body = reply.body if isinstance(reply.body, bytes) else reply.body.encode()
            self.send_response(reply.status)
            for key, value in ({"Content-Length": 10**6 if reply.drip else len(body)} | reply.headers).items():
                if value is not None:
                    self.send_header(key, str(value))
            self.end_headers()
            self.wfile.write(body)
            while reply.drip and not closing.wait(0.005):
                self.wfile.write(b" ")

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    site.url = f"{'https' if certificate else 'http'}://127.0.0.1:{server.server_port}"
    if certificate:
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate)
        server.socket = context.wrap_socket(server.socket, server_side=True)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield site
    finally:
        closing.set()
        server.shutdown()
        server.server_close()
