/* No socket is opened: the addresses are only compared. */
#include "rig/network/sender.h"
#include "tests/support/unit.h"

static bool offer(Sender *sender, UdpPeer peer, double now_s, bool may_restart)
{
    if (!sender_admits(sender, &peer, now_s, may_restart))
        return false;
    sender_note(sender, &peer, now_s);
    return true;
}

TEST(another_address_is_never_admitted)
{
    Sender sender = {0};
    assert_true(offer(&sender, (UdpPeer){"192.0.2.1", 5000}, 0, true));
    assert_false(offer(&sender, (UdpPeer){"192.0.2.2", 5000}, 0, true));
    assert_false(offer(&sender, (UdpPeer){"192.0.2.2", 5000}, 1000, true));
}

TEST(a_steady_sender_may_restart_only_after_silence_and_before_use)
{
    const UdpPeer first = {"192.0.2.1", 5000}, second = {"192.0.2.1", 5001};
    Sender sender = {0};
    for (int i = 0; i < 5; i++)
        assert_true(offer(&sender, first, 0, true));
    assert_false(offer(&sender, second, 0.5, true));
    assert_false(offer(&sender, second, 9, false));
    assert_true(offer(&sender, second, 9, true));
}

TEST(a_sender_without_a_port_of_its_own_is_never_locked_out)
{
    Sender sender = {0};
    for (int i = 0; i < 5000; i++)
        assert_true(offer(&sender, (UdpPeer){"192.0.2.1", 5000 + i % 500}, 0.01 * i, false));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(another_address_is_never_admitted),
        cmocka_unit_test(a_steady_sender_may_restart_only_after_silence_and_before_use),
        cmocka_unit_test(a_sender_without_a_port_of_its_own_is_never_locked_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
