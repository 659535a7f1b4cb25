import socket

from sassched.orchestration.own_server import own_server


def test_a_second_server_on_one_home_gets_its_own_folder_and_port(tmp_path, caplog):
    with own_server(tmp_path, 0) as first:
        port = int(first.address.rpartition(":")[2])
        with own_server(tmp_path, port) as second:
            assert second.address != first.address
            assert (first.log.parent.name, second.log.parent.name) == ("prefect", "prefect-2")
    assert f"cannot have port {port}" in caplog.text
    assert not first.running
    socket.create_server(("127.0.0.1", port)).close()
    with own_server(tmp_path, port) as again:
        assert (again.address, again.log) == (first.address, first.log)
