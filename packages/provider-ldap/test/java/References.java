import java.util.*;
import javax.naming.*;

/** Binds the sample reference as cn=from-java, and prints whether cn=from-nomen equals it. */
public class References {
  public static void main(String[] args) throws Exception {
    System.setProperty("com.sun.jndi.ldap.object.trustSerialData", "true");
    Hashtable<String, String> environment = new Hashtable<>();
    environment.put(Context.INITIAL_CONTEXT_FACTORY, "com.sun.jndi.ldap.LdapCtxFactory");
    environment.put(Context.PROVIDER_URL, args[0]);
    environment.put(Context.SECURITY_PRINCIPAL, args[1]);
    environment.put(Context.SECURITY_CREDENTIALS, args[2]);
    Context context = new InitialContext(environment);

    Reference sample = new Reference("com.example.Database", "com.example.DatabaseFactory", null);
    sample.add(new StringRefAddr("host", "db1 # Z\u00fcrich"));
    sample.add(new BinaryRefAddr("k\u00e9y", new byte[] {0, -1, 2}));
    for (int n = 0; n < 9; n++) sample.add(new StringRefAddr("replica", "db" + n));
    context.bind("cn=from-java", sample);
    context.bind("cn=serialized", new ArrayList<>(List.of("text")));

    Reference found = (Reference) context.lookup("cn=from-nomen");
    System.out.println(found.equals(sample) + " " + found.getFactoryClassName());
    for (RefAddr address : Collections.list(((Reference) context.lookup("cn=awkward")).getAll())) {
      System.out.println(address.getType() + "=" + address.getContent());
    }
  }
}
