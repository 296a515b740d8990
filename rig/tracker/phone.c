/* A phone's browser, with no app: this serves the page in phone_page/, which posts the poses. Browsers give
 * their sensors only to pages that came over HTTPS. */
#include <arpa/inet.h>
#include <stdio.h>
#include <string.h>

#include "core/embedded.h"
#include "core/host.h"
#include "core/http.h"
#include "core/system.h"
#include "rig/network/addresses.h"
#include "rig/network/certificate.h"
#include "rig/tracker/phone_poses.h"

extern const EmbeddedFile phone_page_files[];

enum { MOST_BYTES = 65536 }; /* ten seconds of poses */

struct Phone {
    Certificate certificate;
    HttpServer *server;
    GMutex lock;
    PhonePage page; /* under the lock */
};

static bool read_host(const char *host, struct in_addr *address, Error *error)
{
    if (inet_pton(AF_INET, host, address) == 1 && address->s_addr != htonl(INADDR_ANY))
        return true;
    const NetworkAddresses addresses = network_addresses();
    OWNED char *list = network_addresses_text(&addresses);
    return REFUSE(error, "'%s' is no `host` for a phone; give one of this computer's addresses: %s", host,
                  list);
}

static bool check(const TrackerConfig *config, Error *error)
{
    return (!config->port || network_read_port("port", config->port, &(int){0}, error)) &&
           (!config->host || read_host(config->host, &(struct in_addr){0}, error));
}

/* No network is listened to unless the user has named it, or has agreed to it. */
static bool choose_host(const Sensor *sensor, char **host, Error *error)
{
    if (sensor->config->host) {
        *host = string_copy(sensor->config->host);
        return true;
    }
    const NetworkAddresses addresses = network_addresses();
    OWNED char *list = network_addresses_text(&addresses);
    if (addresses.count != 1 || !host_current()->attended)
        return REFUSE(
            error,
            "a phone needs this computer's address in the phone's network, such as their Wi-Fi; add "
            "it under [tracker] as `host = ADDRESS`. This computer has %s",
            list);
    OWNED char *request = string_format(
        "The phone's page will be offered on this computer's address %s. Have the phone in that "
        "network. `host = %s` under [tracker] saves this question. Confirm with Enter.",
        list, addresses.items[0].address);
    *host = string_copy(addresses.items[0].address);
    return sensor->person.ask(request, error);
}

static void serve_file(const char *name, HttpReply *reply)
{
    for (const EmbeddedFile *file = phone_page_files; file->name; file++)
        if (!strcmp(file->name, name))
            *reply = (HttpReply){200,
                                 g_str_has_suffix(name, ".js")    ? "text/javascript; charset=utf-8"
                                 : g_str_has_suffix(name, ".css") ? "text/css; charset=utf-8"
                                                                  : "text/html; charset=utf-8",
                                 g_bytes_new_static(file->text, file->size)};
}

static void answer(void *context, const HttpRequest *request, HttpReply *reply)
{
    Sensor *sensor = context;
    if (!request->post) {
        serve_file(*request->path ? request->path : "index.html", reply);
    } else if (!strcmp(request->path, "poses")) {
        g_mutex_lock(&sensor->phone->lock);
        reply->status =
            phone_take_post(sensor, &sensor->phone->page, request->body, request->size, clock_now_s());
        g_mutex_unlock(&sensor->phone->lock);
    }
}

static void close_sensor(Sensor *sensor)
{
    http_close(&sensor->phone->server);
    g_mutex_clear(&sensor->phone->lock);
    free(sensor->phone);
}

static bool serve(Sensor *sensor, const char *host, Error *error)
{
    Certificate *certificate = &sensor->phone->certificate;
    HttpSettings settings = {host, 0, certificate->key_pem, certificate->pem, MOST_BYTES, answer, sensor};
    struct in_addr address;
    if ((sensor->config->port && !network_read_port("port", sensor->config->port, &settings.port, error)) ||
        !read_host(host, &address, error) || !certificate_make(address, certificate, error))
        return false;
    if (http_open(settings, &sensor->phone->server, error))
        return true;
    const NetworkAddresses addresses = network_addresses();
    OWNED char *list = network_addresses_text(&addresses);
    return FAIL(error, "%s; check [tracker] host%s. This computer has %s", error->message,
                settings.port ? " and port" : "", list);
}

static bool open_sensor(Sensor *sensor, Error *error)
{
    OWNED char *host = NULL;
    if (!choose_host(sensor, &host, error))
        return false;
    snprintf(sensor->place, sizeof sensor->place, "%s", host);
    sensor->of_phone = true;
    sensor->phone = NEW(struct Phone, 1);
    g_mutex_init(&sensor->phone->lock);
    if (!serve(sensor, host, error)) {
        close_sensor(sensor);
        return false;
    }
    sensor->person.tell(
        "Scan this code with the phone's camera, and tap Start on the page. The browser will first warn that "
        "the "
        "connection is not private, since hrtfrig has signed its certificate itself. If it shows the address "
        "below, choose Advanced or Show Details, and go on to the site.",
        http_address(sensor->phone->server));
    return true;
}

/* The server's threads deliver the poses. */
static bool listen_to(Sensor *sensor, double wait_s, Error *error)
{
    clock_sleep(wait_s);
    g_mutex_lock(&sensor->phone->lock);
    const PhonePage page = sensor->phone->page;
    g_mutex_unlock(&sensor->phone->lock);
    if (page.uses_compass)
        WARN("this phone's browser steers by the compass, which loudspeakers' magnets mislead; keep the head "
             "a "
             "metre from them, or try another browser");
    return !page.lost || FAIL(error, "the phone's page was hidden, and so lost track of the head; keep it in "
                                     "front, with the screen on, and silence the phone's calls");
}

const SensorDriver sensor_phone = {
    "phone",
    "keep its page in front, with the screen on. If the page does not load, put the phone into this "
    "computer's "
    "network, and open a `port` in the firewall",
    "load the page again",
    check,
    open_sensor,
    listen_to,
    close_sensor,
    .own_format = &(const ReadingFormat){READING_XYZW},
    .startup_s = 300, /* to find the phone, and to get past the warning */
    .timeout_s = 3,   /* Wi-Fi stalls now and then, and the page then catches up */
    .greeting = "The phone is connected. Strap it on top of the head, and leave its screen on."};
