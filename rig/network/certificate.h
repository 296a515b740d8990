/* A self-signed certificate for one run of a web server (GnuTLS). Its key never reaches the disk. */
#pragma once

#include <netinet/in.h>

#include "core/error.h"

typedef struct {
    char key_pem[1024], pem[2048];
} Certificate;

bool certificate_make(struct in_addr address, Certificate *certificate, Error *error);
