/* A small web server (libmicrohttpd) that answers only those who were given its address. The address ends in
 * a random key, as in http://127.0.0.1:41234/KEY/, so a page's relative links carry the key by themselves.
 * A request never reaches the handler if it lacks the key, names another Host or Origin, or is too large. */
#pragma once

#include <glib.h>

#include "core/error.h"

typedef struct {
    bool post;        /* or else GET */
    const char *path; /* after the key and its slash, decoded; "" for the address itself */
    const char *body; /* with a 0 after it */
    size_t size;
} HttpRequest;

typedef struct {
    unsigned status;  /* 404 unless the handler says otherwise */
    const char *type; /* a constant, such as "application/json"; NULL for plain text */
    GBytes *body;     /* the server takes it; or NULL */
} HttpReply;

/* Called on a thread of each connection, so it may wait a little, and calls may overlap. */
typedef void HttpHandler(void *context, const HttpRequest *request, HttpReply *reply);

typedef struct {
    const char *address;                       /* IPv4, in numbers */
    int port;                                  /* 0 for any that is free */
    const char *tls_key_pem, *certificate_pem; /* both, for HTTPS; they must outlive the server */
    size_t most_bytes;                         /* of a request's body */
    HttpHandler *handler;
    void *context;
} HttpSettings;

typedef struct HttpServer HttpServer;

bool http_open(HttpSettings settings, HttpServer **opened, Error *error);
const char *http_address(const HttpServer *server); /* with the key */
void http_close(HttpServer **opened);               /* waits for the handlers */

HttpReply http_text(unsigned status, const char *text); /* copies the text */
