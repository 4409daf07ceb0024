"""A finding says only what is true."""


def test_a_faint_face_is_blamed_on_what_is_lacking(rig, rig_cli):
    rig.clock.set(longitude=0)
    assert "without a time and a latitude the face" in rig_cli(rig, "doctor", status=1).stdout
    rig.clock.sync(host_error=0)
    assert "without a latitude the face" in rig_cli(rig, "doctor").stdout
