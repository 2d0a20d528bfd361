/*
 * A plain QUIC subscriber on ngtcp2 0.12 and GnuTLS, which changes its port every two seconds.
 *
 *   subscriber IPV4 PORT CHANNEL TOKEN SECONDS (rebind|migrate)
 *
 * With "migrate" ngtcp2 knows of the change; with "rebind" it does not, as behind a NAT. It is for
 * the testbed alone, and checks no certificate.
 */
#include <arpa/inet.h>
#include <gnutls/crypto.h>
#include <ngtcp2/ngtcp2.h>
#include <ngtcp2/ngtcp2_crypto.h>
#include <ngtcp2/ngtcp2_crypto_gnutls.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static ngtcp2_conn *conn;
static ngtcp2_tstamp last_message, longest_gap;
static int64_t messages, streams;

static ngtcp2_tstamp now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * NGTCP2_SECONDS + time.tv_nsec;
}

static long must(long result, const char *what) {
  if (result < 0) {
    fprintf(stderr, "%s failed: %ld\n", what, result);
    exit(1);
  }
  return result;
}

static void note_gap(void) {
  if (last_message && now() - last_message > longest_gap) longest_gap = now() - last_message;
  last_message = now();
}

static ngtcp2_conn *get_conn(ngtcp2_crypto_conn_ref *ref) { return conn; }

static void fill(uint8_t *bytes, size_t count, const ngtcp2_rand_ctx *context) {
  gnutls_rnd(GNUTLS_RND_RANDOM, bytes, count);
}

static int new_id(ngtcp2_conn *c, ngtcp2_cid *id, uint8_t *token, size_t length, void *user) {
  id->datalen = length;
  fill(id->data, length, NULL);
  fill(token, NGTCP2_STATELESS_RESET_TOKENLEN, NULL);
  return 0;
}

static int on_data(ngtcp2_conn *c, uint32_t flags, int64_t stream, uint64_t offset,
                   const uint8_t *data, size_t length, void *user, void *stream_user) {
  if (offset == 0 && length > 0 && data[0] != 0) return NGTCP2_ERR_CALLBACK_FAILURE;
  ngtcp2_conn_extend_max_offset(c, length);
  if (flags & NGTCP2_STREAM_DATA_FLAG_FIN) {
    ngtcp2_conn_extend_max_streams_uni(c, 1);
    messages++;
    if (stream / 4 >= streams) streams = stream / 4 + 1;
    note_gap();
  }
  return 0;
}

static int open_socket(struct sockaddr_in *server, struct sockaddr_in *local) {
  int fd = must(socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK, 0), "socket");
  socklen_t length = sizeof *local;
  must(connect(fd, (struct sockaddr *)server, sizeof *server), "connect");
  must(getsockname(fd, (struct sockaddr *)local, &length), "getsockname");
  return fd;
}

static void start(const ngtcp2_path *path) {
  static ngtcp2_crypto_conn_ref ref = {.get_conn = get_conn};
  ngtcp2_callbacks callbacks = {
      .client_initial = ngtcp2_crypto_client_initial_cb,
      .recv_crypto_data = ngtcp2_crypto_recv_crypto_data_cb,
      .encrypt = ngtcp2_crypto_encrypt_cb,
      .decrypt = ngtcp2_crypto_decrypt_cb,
      .hp_mask = ngtcp2_crypto_hp_mask_cb,
      .recv_retry = ngtcp2_crypto_recv_retry_cb,
      .update_key = ngtcp2_crypto_update_key_cb,
      .delete_crypto_aead_ctx = ngtcp2_crypto_delete_crypto_aead_ctx_cb,
      .delete_crypto_cipher_ctx = ngtcp2_crypto_delete_crypto_cipher_ctx_cb,
      .get_path_challenge_data = ngtcp2_crypto_get_path_challenge_data_cb,
      .version_negotiation = ngtcp2_crypto_version_negotiation_cb,
      .rand = fill,
      .get_new_connection_id = new_id,
      .recv_stream_data = on_data};
  ngtcp2_settings settings;
  ngtcp2_settings_default(&settings);
  settings.initial_ts = now();
  ngtcp2_transport_params limits;
  ngtcp2_transport_params_default(&limits);
  limits.initial_max_streams_uni = 100;
  limits.initial_max_stream_data_uni = limits.initial_max_data = 1 << 20;
  limits.active_connection_id_limit = 4;
  ngtcp2_cid theirs = {.datalen = 16}, ours = {.datalen = 8};
  fill(theirs.data, theirs.datalen, NULL);
  fill(ours.data, ours.datalen, NULL);
  must(ngtcp2_conn_client_new(&conn, &theirs, &ours, path, NGTCP2_PROTO_VER_V1, &callbacks,
                              &settings, &limits, NULL, NULL), "the connection");
  ngtcp2_conn_set_keep_alive_timeout(conn, 500 * NGTCP2_MILLISECONDS);

  gnutls_session_t tls;
  gnutls_certificate_credentials_t credentials;
  gnutls_datum_t alpn = {(unsigned char *)"mcquic", 6};
  must(gnutls_certificate_allocate_credentials(&credentials), "credentials");
  must(gnutls_init(&tls, GNUTLS_CLIENT | GNUTLS_NO_END_OF_EARLY_DATA), "TLS");
  must(ngtcp2_crypto_gnutls_configure_client_session(tls), "TLS for QUIC");
  must(gnutls_priority_set_direct(tls, "NORMAL:-VERS-ALL:+VERS-TLS1.3:%DISABLE_TLS13_COMPAT_MODE",
                                  NULL), "priorities");
  must(gnutls_credentials_set(tls, GNUTLS_CRD_CERTIFICATE, credentials), "credentials");
  must(gnutls_alpn_set_protocols(tls, &alpn, 1, GNUTLS_ALPN_MANDATORY), "ALPN");
  gnutls_session_set_ptr(tls, &ref);
  ngtcp2_conn_set_tls_native_handle(conn, tls);
}

int main(int argc, char **argv) {
  must(argc == 7 ? 0 : -1, "reading the arguments");
  struct sockaddr_in local, server = {AF_INET, htons(atoi(argv[2])), {inet_addr(argv[1])}};
  int fd = open_socket(&server, &local);
  ngtcp2_path path = {{(ngtcp2_sockaddr *)&local, sizeof local},
                      {(ngtcp2_sockaddr *)&server, sizeof server}, NULL};
  start(&path);
  char text[1100];
  snprintf(text, sizeof text, "%s\n%s", argv[3], argv[4]);
  ngtcp2_vec request = {(uint8_t *)text, strlen(text)};
  int64_t stream = -1;
  ngtcp2_ssize written = -1;
  uint8_t packet[1500];
  ngtcp2_tstamp end = now() + atoi(argv[5]) * NGTCP2_SECONDS, change = now() + 2 * NGTCP2_SECONDS;
  while (now() < end) {
    if (now() >= change && now() + NGTCP2_SECONDS < end) {
      struct sockaddr_in unknown;
      int old = fd, migrate = !strcmp(argv[6], "migrate");
      fd = open_socket(&server, migrate ? &local : &unknown);
      close(old);
      if (migrate) must(ngtcp2_conn_initiate_immediate_migration(conn, &path, now()), "migration");
      change += 2 * NGTCP2_SECONDS;
    }
    for (ssize_t length; (length = recv(fd, packet, sizeof packet, 0)) > 0;)
      must(ngtcp2_conn_read_pkt(conn, &path, NULL, packet, length, now()), "reading");
    must(ngtcp2_conn_handle_expiry(conn, now()), "a timer");
    if (stream < 0 && ngtcp2_conn_get_handshake_completed(conn))
      must(ngtcp2_conn_open_uni_stream(conn, &stream, NULL), "the request");
    for (ngtcp2_ssize length = 1; length > 0;) {
      int asks = stream >= 0 && written < 0;
      length = must(ngtcp2_conn_writev_stream(conn, NULL, NULL, packet, sizeof packet,
                                              asks ? &written : NULL, NGTCP2_WRITE_STREAM_FLAG_FIN,
                                              asks ? stream : -1, &request, asks, now()), "writing");
      if (length > 0) must(send(fd, packet, length, 0), "send");
    }
    poll(&(struct pollfd){fd, POLLIN, 0}, 1, 2);
  }
  must(messages - 1, "subscribing");
  note_gap();
  printf("{\"gapMillis\": %.1f, \"missing\": %ld}\n", longest_gap / 1e6, (long)(streams - messages));
}
