"""`rediss://`, against a Redis on loopback whose certificate is self-made, and names only `localhost`."""

import re
import shutil
import socket
import subprocess
from datetime import UTC, datetime, timedelta
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from benchmarks.service.servers import free_port, wait_for
from bot.errors import Refusal
from bot.service.broker import Broker, BrokerAway, celery_app
from tests.service.support import PATIENCE, await_round

pytest.importorskip("celery", reason="the extra `celery` is not installed")


def write_certificate(folder):
    key, name, now = (
        ec.generate_private_key(ec.SECP256R1()),
        x509.Name.from_rfc4514_string("CN=test"),
        datetime.now(UTC),
    )
    day, pem = timedelta(days=1), serialization.Encoding.PEM
    certificate = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number(), now - day, now + day)
        .add_extension(x509.SubjectAlternativeName([x509.DNSName("localhost")]), critical=False)
        .sign(key, hashes.SHA256())
    )
    (folder / "cert.pem").write_bytes(certificate.public_bytes(pem))
    (folder / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )


@pytest.fixture(scope="module")
def tls(tmp_path_factory, broker_url):
    def listens():
        with socket.socket() as client:
            return client.connect_ex(("127.0.0.1", port)) == 0

    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed")
    folder, port = tmp_path_factory.mktemp("tls"), free_port()
    write_certificate(folder)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-cert-file cert.pem --tls-key-file key.pem"
    command = ["redis-server", *options.split(), "--tls-auth-clients", "no", "--save", ""]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
        try:
            wait_for(lambda: listens() or server.poll() is not None, "Redis to start")
            if server.poll() is not None:
                pytest.skip("this redis-server was built without TLS")
            yield SimpleNamespace(port=port, ca=folder / "cert.pem")
        finally:
            server.kill()


def broker_at(tls, address):
    return Broker(celery_app("rediss://" + address.format(port=tls.port, ca=tls.ca)))


@pytest.mark.parametrize(
    ("address", "cause"),
    [
        ("localhost:{port}/0", "self.signed"),
        ("localhost:{port}/0;rediss://localhost:{port}/1", "self.signed"),
        ("localhost:{port}/0?ssl_check_hostname=false", "self.signed"),
        ("127.0.0.1:{port}/0?ssl_ca_certs={ca}", "mismatch"),
    ],
)
def test_an_unknown_issuer_or_another_hosts_certificate_is_refused(tls, caplog, address, cause):
    with pytest.raises(BrokerAway):
        broker_at(tls, address).send_heartbeat(["solve"])
    assert re.match(f"certificate refused: .*{cause}", caplog.records[-1].error)


@pytest.mark.parametrize(
    "address",
    [
        "localhost:{port}/1?ssl_ca_certs={ca}",
        "localhost:{port}/2?ssl_ca_certs={ca}&ssl_cert_reqs=CERT_REQUIRED",
        "127.0.0.1:{port}/3?ssl_ca_certs={ca}&ssl_check_hostname=false",
        "127.0.0.1:{port}/4?ssl_cert_reqs=none",
    ],
)
def test_options_in_the_address_count(tls, address):
    assert broker_at(tls, address).has_heartbeat("solve") is False


def test_a_misspelt_option_is_named():
    with pytest.raises(Refusal, match=r"ssl_cert_reqs.*required"):
        celery_app("rediss://127.0.0.1/0?ssl_cert_reqs=yes")


def test_doctor_serve_and_worker_all_refuse_it(live, tls):
    live.deployment.settings["BROKER_URL"] = f"rediss://localhost:{tls.port}/5"
    doctor, worker = live.deployment.launch("doctor"), live.deployment.launch("worker", "--queue", "default")
    (server,) = live.deployment.serve()
    live.ana.command(live.team, "/robot start")
    await_round(live, 0)
    assert "certificate refused" in server.log.read_text()
    live.slack.wait_until(lambda: "certificate refused" in worker.log.read_text(), PATIENCE)
    assert doctor.child.wait(PATIENCE) == 1
    assert re.search("FAIL +broker", doctor.log.read_text())


def test_jobs_reach_a_worker_through_a_broker_with_a_private_authority(live, tls):
    live.deployment.settings["BROKER_URL"] = f"rediss://localhost:{tls.port}/6?ssl_ca_certs={tls.ca}"
    live.deployment.launch("worker", "--queue", "default").started()
    (server,) = live.deployment.serve()
    live.ana.command(live.team, "/robot start")
    await_round(live, 0)
    assert server.metric("robot_fallback_jobs_total") == 0
