#include "rig/network/certificate.h"

#include <gnutls/crypto.h>
#include <gnutls/x509.h>
#include <time.h>

enum { DAY_S = 86400, LIFE_DAYS = 30 }; /* iOS refuses a life of over 825 days */

/* iOS also demands the address as the alternative name, and the use for a server. Returns GnuTLS's status. */
static int describe(gnutls_x509_crt_t certificate, struct in_addr address)
{
    unsigned char serial[16]; /* Firefox refuses one that it has seen with another key */
    const time_t now = time(NULL);
    int status = gnutls_rnd(GNUTLS_RND_NONCE, serial, sizeof serial);
    serial[0] = 1; /* a positive number */
    status = status < 0 ? status : gnutls_x509_crt_set_version(certificate, 3);
    status = status < 0 ? status : gnutls_x509_crt_set_serial(certificate, serial, sizeof serial);
    status = status < 0 ? status : gnutls_x509_crt_set_dn(certificate, "CN=hrtfrig", NULL);
    status = status < 0 ? status : gnutls_x509_crt_set_activation_time(certificate, now - DAY_S);
    status = status < 0 ? status
                        : gnutls_x509_crt_set_expiration_time(certificate, now + (time_t)LIFE_DAYS * DAY_S);
    status = status < 0 ? status
                        : gnutls_x509_crt_set_subject_alt_name(certificate, GNUTLS_SAN_IPADDRESS, &address,
                                                               sizeof address, GNUTLS_FSAN_SET);
    return status < 0 ? status
                      : gnutls_x509_crt_set_key_purpose_oid(certificate, GNUTLS_KP_TLS_WWW_SERVER, false);
}

bool certificate_make(struct in_addr address, Certificate *certificate, Error *error)
{
    gnutls_x509_privkey_t key = NULL;
    gnutls_x509_crt_t made = NULL;
    size_t key_size = sizeof certificate->key_pem, size = sizeof certificate->pem;
    int status = gnutls_x509_privkey_init(&key);
    status = status < 0 ? status : gnutls_x509_crt_init(&made);
    status = status < 0 ? status
                        : gnutls_x509_privkey_generate(key, GNUTLS_PK_ECDSA,
                                                       GNUTLS_CURVE_TO_BITS(GNUTLS_ECC_CURVE_SECP256R1), 0);
    status = status < 0 ? status : gnutls_x509_crt_set_key(made, key);
    status = status < 0 ? status : describe(made, address);
    status = status < 0 ? status : gnutls_x509_crt_sign2(made, made, key, GNUTLS_DIG_SHA256, 0);
    status = status < 0
                 ? status
                 : gnutls_x509_privkey_export(key, GNUTLS_X509_FMT_PEM, certificate->key_pem, &key_size);
    status = status < 0 ? status : gnutls_x509_crt_export(made, GNUTLS_X509_FMT_PEM, certificate->pem, &size);
    gnutls_x509_crt_deinit(made);
    gnutls_x509_privkey_deinit(key);
    return status >= 0 || FAIL(error, "cannot make a certificate: %s", gnutls_strerror(status));
}
