#include "core/http.h"

#include <arpa/inet.h>
#include <errno.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

#include "core/memory.h"
#include "core/strings.h"

enum {
    KEY_BYTES = 16,
    MOST_CONNECTIONS = 64, /* a browser opens six */
    IDLE_S = 30,
};

struct HttpServer {
    HttpSettings settings;
    struct MHD_Daemon *daemon;
    char *host, *origin, *prefix, *address; /* the prefix is "/KEY/" */
};

HttpReply http_text(unsigned status, const char *text)
{
    return (HttpReply){.status = status, .body = g_bytes_new(text, strlen(text))};
}

static void release_body(void *body)
{
    g_bytes_unref(body);
}

static enum MHD_Result send_reply(struct MHD_Connection *connection, HttpReply reply)
{
    GBytes *body = reply.body ? reply.body : g_bytes_new(NULL, 0);
    struct MHD_Response *response = MHD_create_response_from_buffer_with_free_callback_cls(
        g_bytes_get_size(body), (void *)g_bytes_get_data(body, NULL), release_body, body);
    const char *const headers[][2] = {{"Content-Type", reply.type ? reply.type : "text/plain; charset=utf-8"},
                                      {"Cache-Control", "no-store"},
                                      {"Referrer-Policy", "same-origin"},
                                      {"X-Content-Type-Options", "nosniff"},
                                      {"X-Frame-Options", "DENY"}};
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        MHD_add_response_header(response, headers[i][0], headers[i][1]);
    const enum MHD_Result queued = MHD_queue_response(connection, reply.status, response);
    MHD_destroy_response(response);
    return queued;
}

/* Takes as long wherever the first wrong letter is. */
static bool has_key(const HttpServer *server, const char *url)
{
    const size_t length = strlen(server->prefix);
    if (strlen(url) < length)
        return false;
    int difference = 0;
    for (size_t i = 0; i < length; i++)
        difference |= url[i] ^ server->prefix[i];
    return difference == 0;
}

static const char *header(struct MHD_Connection *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

/* Has the status 0 where the request may go on. */
static HttpReply refusal(const HttpServer *server, struct MHD_Connection *connection, const char *url,
                         const char *method)
{
    const char *origin = header(connection, "Origin"), *length = header(connection, "Content-Length");
    if (g_strcmp0(header(connection, "Host"), server->host) != 0)
        return http_text(MHD_HTTP_FORBIDDEN, "Wrong host. Use the address that hrtfrig gave you.\n");
    if (origin && strcmp(origin, server->origin) != 0)
        return http_text(MHD_HTTP_FORBIDDEN, "Requests from other pages are refused.\n");
    if (!has_key(server, url))
        return http_text(MHD_HTTP_FORBIDDEN, "Wrong key. Use the whole address that hrtfrig gave you.\n");
    if (strcmp(method, "GET") != 0 && strcmp(method, "POST") != 0)
        return http_text(MHD_HTTP_METHOD_NOT_ALLOWED, "Only GET and POST are served.\n");
    if (header(connection, "Transfer-Encoding"))
        return http_text(MHD_HTTP_LENGTH_REQUIRED, "A request must state its length.\n");
    if (length && g_ascii_strtoull(length, NULL, 10) > server->settings.most_bytes)
        return http_text(MHD_HTTP_CONTENT_TOO_LARGE, "The request is too large.\n");
    return (HttpReply){0};
}

/* Called for the headers, for each part of the body, and once more at its end. */
static enum MHD_Result on_request(void *context, struct MHD_Connection *connection, const char *url,
                                  const char *method, const char *version __attribute__((unused)),
                                  const char *part, size_t *part_size, void **state)
{
    const HttpServer *server = context;
    GString *body = *state;
    if (!body) {
        const HttpReply refused = refusal(server, connection, url, method);
        if (refused.status)
            return send_reply(connection, refused);
        *state = g_string_new("");
        return MHD_YES;
    }
    if (*part_size) {
        g_string_append_len(body, part, (gssize)*part_size);
        *part_size = 0;
        return MHD_YES;
    }
    const HttpRequest request = {!strcmp(method, "POST"), url + strlen(server->prefix), body->str, body->len};
    HttpReply reply = {.status = MHD_HTTP_NOT_FOUND};
    server->settings.handler(server->settings.context, &request, &reply);
    return send_reply(connection, reply);
}

static void on_request_end(void *context, struct MHD_Connection *connection, void **state,
                           enum MHD_RequestTerminationCode reason)
{
    (void)context, (void)connection, (void)reason;
    if (*state)
        g_string_free(*state, true);
}

/* Our own socket, so that the port is known before the first request, and a failure has its cause. */
static bool listen_on(const char *address, int *port, int *listener, Error *error)
{
    struct sockaddr_in place = {.sin_family = AF_INET, .sin_port = htons((uint16_t)*port)};
    socklen_t size = sizeof place;
    if (inet_pton(AF_INET, address, &place.sin_addr) != 1)
        return REFUSE(error, "'%s' is no address like 192.168.1.20", address);
    const int opened = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0), on = 1;
    if (opened < 0)
        return FAIL(error, "cannot open a socket: %s", strerror(errno));
    if (setsockopt(opened, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) ||
        bind(opened, (struct sockaddr *)&place, size) || listen(opened, MOST_CONNECTIONS) ||
        getsockname(opened, (struct sockaddr *)&place, &size)) {
        error_set(error, ERROR_FAILED, "cannot listen on %s, port %d: %s", address, *port, strerror(errno));
        close(opened);
        return false;
    }
    *port = ntohs(place.sin_port);
    *listener = opened;
    return true;
}

static void name_server(HttpServer *server, const unsigned char key[KEY_BYTES])
{
    const HttpSettings *settings = &server->settings;
    const bool secure = settings->tls_key_pem != NULL;
    server->host = string_copy(settings->address);
    if (settings->port != (secure ? 443 : 80)) /* as browsers write it */
        string_append(&server->host, ":%d", settings->port);
    server->origin = string_format("%s://%s", secure ? "https" : "http", server->host);
    for (size_t i = 0; i < KEY_BYTES; i++)
        string_append(&server->prefix, "%s%02x%s", i ? "" : "/", key[i], i + 1 < KEY_BYTES ? "" : "/");
    server->address = string_format("%s%s", server->origin, server->prefix);
}

bool http_open(HttpSettings settings, HttpServer **opened, Error *error)
{
    unsigned char key[KEY_BYTES];
    int listener = -1;
    if (getentropy(key, sizeof key))
        return FAIL(error, "cannot draw a key: %s", strerror(errno));
    if (!listen_on(settings.address, &settings.port, &listener, error))
        return false;
    HttpServer *server = NEW(HttpServer, 1);
    server->settings = settings;
    name_server(server, key);
    const bool secure = settings.tls_key_pem != NULL;
    server->daemon = MHD_start_daemon(
        MHD_USE_THREAD_PER_CONNECTION | MHD_USE_POLL_INTERNAL_THREAD | MHD_USE_ITC |
            (secure ? MHD_USE_TLS : 0),
        0, NULL, NULL, on_request, server, MHD_OPTION_LISTEN_SOCKET, listener, MHD_OPTION_NOTIFY_COMPLETED,
        on_request_end, NULL, MHD_OPTION_CONNECTION_LIMIT, MOST_CONNECTIONS, MHD_OPTION_CONNECTION_TIMEOUT,
        IDLE_S, secure ? MHD_OPTION_HTTPS_MEM_KEY : MHD_OPTION_END, settings.tls_key_pem,
        MHD_OPTION_HTTPS_MEM_CERT, settings.certificate_pem, MHD_OPTION_END);
    if (!server->daemon) {
        http_close(&server);
        return FAIL(error, "cannot start the web server on %s, port %d", settings.address, settings.port);
    }
    *opened = server;
    return true;
}

const char *http_address(const HttpServer *server)
{
    return server->address;
}

void http_close(HttpServer **opened)
{
    HttpServer *server = *opened;
    if (!server)
        return;
    if (server->daemon)
        MHD_stop_daemon(server->daemon);
    free(server->host);
    free(server->origin);
    free(server->prefix);
    free(server->address);
    free(server);
    *opened = NULL;
}
