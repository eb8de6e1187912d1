import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Hashtable;
import java.util.List;
import javax.naming.Context;
import javax.naming.NamingEnumeration;
import javax.naming.directory.Attributes;
import javax.naming.directory.DirContext;
import javax.naming.directory.InitialDirContext;
import javax.naming.directory.SearchControls;
import javax.naming.directory.SearchResult;
import javax.naming.ldap.LdapName;

/** The JDK as a contestant. It speaks as src/harness/worker.ts does, and sums as src/harness/tally.ts. */
public class Peer {
  interface Work {
    void run(Tally tally) throws Exception;
  }

  static final class Tally {
    final boolean thorough;
    int count;
    int hash;

    Tally(boolean thorough) {
      this.thorough = thorough;
    }

    void add(Object read) {
      String value = (String) read;
      int own = value.length();
      for (int at = thorough ? 0 : value.length() - 1; at < value.length(); at++) own = own * 31 + value.charAt(at);
      hash += own;
      count++;
    }
  }

  static Work search(String url, String principal, String credentials, String base) throws Exception {
    Hashtable<String, String> environment = new Hashtable<>();
    environment.put(Context.INITIAL_CONTEXT_FACTORY, "com.sun.jndi.ldap.LdapCtxFactory");
    environment.put(Context.PROVIDER_URL, url);
    environment.put(Context.SECURITY_PRINCIPAL, principal);
    environment.put(Context.SECURITY_CREDENTIALS, credentials);
    // As the other contestants ask. The JDK's default, "always", makes the server look for aliases.
    environment.put("java.naming.ldap.derefAliases", "never");
    DirContext context = new InitialDirContext(environment);
    SearchControls controls = new SearchControls();
    controls.setSearchScope(SearchControls.SUBTREE_SCOPE);
    return tally -> {
      NamingEnumeration<SearchResult> results = context.search(base, "(objectClass=inetOrgPerson)", controls);
      while (results.hasMore()) {
        Attributes attributes = results.next().getAttributes();
        tally.add(attributes.get("cn").get());
        tally.add(attributes.get("mail").get());
      }
    };
  }

  static Work parse(String file) throws Exception {
    List<String> dns = Files.readAllLines(Path.of(file));
    return tally -> {
      for (String dn : dns) {
        LdapName name = new LdapName(dn);
        tally.add(name.getRdn(name.size() - 1).getValue());
      }
    };
  }

  public static void main(String[] args) throws Exception {
    Work work = args[0].equals("dn") ? parse(args[1]) : search(args[1], args[2], args[3], args[4]);
    var system = (com.sun.management.OperatingSystemMXBean) ManagementFactory.getOperatingSystemMXBean();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (String line = input.readLine(); line != null; line = input.readLine()) {
      Tally tally = new Tally(line.equals("thorough"));
      long cpu = system.getProcessCpuTime();
      long start = System.nanoTime();
      work.run(tally);
      double ms = (System.nanoTime() - start) / 1e6;
      double cpuMs = (system.getProcessCpuTime() - cpu) / 1e6;
      String answer = "{\"count\":" + tally.count + ",\"hash\":" + tally.hash + "}";
      System.out.println("{\"ms\":" + ms + ",\"cpuMs\":" + cpuMs + ",\"answer\":" + answer + "}");
    }
    System.exit(0);
  }
}
