package io.mcquic.internal.unicast.handshake;

import io.mcquic.internal.shaded.io.netty.util.NetUtil;
import java.net.IDN;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Locale;

/** Matches a host against a certificate's subject alternative names (RFC 9525, section 6). */
public final class HostNames {
  private static final int DNS_NAME = 2;
  private static final int IP_ADDRESS = 7;

  private HostNames() {}

  /** The common name is never consulted (RFC 9525, section 2). */
  public static void check(X509Certificate certificate, String host) throws CertificateException {
    byte[] address = NetUtil.createByteArrayFromIpAddressString(host);
    Collection<List<?>> entries = certificate.getSubjectAlternativeNames();
    List<String> names = new ArrayList<>();
    for (List<?> entry : entries == null ? List.<List<?>>of() : entries) {
      if (entry.get(0) instanceof Integer type && entry.get(1) instanceof String name) {
        boolean matches =
            address == null
                ? type == DNS_NAME && matchesDnsName(name, host)
                : type == IP_ADDRESS
                    && Arrays.equals(address, NetUtil.createByteArrayFromIpAddressString(name));
        if (matches) {
          return;
        }
        if (type == DNS_NAME || type == IP_ADDRESS) {
          names.add(name);
        }
      }
    }
    throw new CertificateException(
        names.isEmpty()
            ? "its certificate has no subject alternative name, so it is not valid for " + host
            : "its certificate is for " + String.join(", ", names) + ", not for " + host);
  }

  public static boolean isAddress(String host) {
    return NetUtil.createByteArrayFromIpAddressString(host) != null;
  }

  /** Lower-case ASCII without a final dot, as names appear in certificates and in SNI. */
  static String canonical(String name) {
    String ascii = IDN.toASCII(name).toLowerCase(Locale.ROOT);
    return ascii.endsWith(".") ? ascii.substring(0, ascii.length() - 1) : ascii;
  }

  private static boolean matchesDnsName(String pattern, String host) {
    String wanted = canonical(host);
    String offered = pattern.toLowerCase(Locale.ROOT);
    if (!offered.startsWith("*.")) {
      return offered.equals(wanted);
    }
    // A wildcard stands for exactly one label, and never directly under a top-level domain.
    String domain = offered.substring(1);
    int firstDot = wanted.indexOf('.');
    return domain.lastIndexOf('.') > 0 && firstDot > 0 && wanted.substring(firstDot).equals(domain);
  }
}
