package io.mcquic.examples.internal.command;

import io.mcquic.GroupCipher;
import io.mcquic.auth.AuthMethod;
import io.mcquic.examples.internal.console.Console;
import io.mcquic.examples.internal.console.Exit;
import io.mcquic.examples.internal.console.Problem;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command line as a whole. */
@Command(
    name = "mcquic",
    mixinStandardHelpOptions = true,
    synopsisSubcommandLabel = "COMMAND",
    description =
        "Sends the same data to many hosts at once: by multicast where that works, and by unicast where it does not.",
    footer = {
      "%nExample:",
      "  mcquic send photos --wait-for 3     prints a link",
      "  mcquic receive LINK --out .         on each of three hosts",
      "%n'mcquic COMMAND --help' lists the options."
    },
    exitCodeListHeading = "%nExit codes:%n",
    exitCodeList = {
      "0:Done.",
      "1:The transfer failed, here or at a receiver.",
      "2:The command line or the link is wrong.",
      "3:A file, disk, port or interface of this host is at fault.",
      "4:Refused: the token, the fingerprint or the channel is wrong.",
      "5:The sender is unreachable, or gone.",
      "6:doctor: unicast works, but multicast does not.",
      "130:Interrupted."
    })
public final class Mcquic {
  private Mcquic() {}

  /** Runs the command and returns its exit code. Interrupting the thread is like Ctrl-C. */
  public static int run(Console console, String... args) {
    try {
      Exit exit = dispatch(console, args);
      if (exit == Exit.OK) {
        console.checkResults();
      }
      return exit.code();
    } catch (Problem e) {
      return console.failure(e).code();
    }
  }

  private static Exit dispatch(Console console, String[] args) throws Problem {
    CommandLine line = commandLine(args.length == 0 ? "" : args[0]);
    CommandLine.ParseResult parsed = parse(line, args);
    CommandLine chosen =
        (parsed.hasSubcommand() ? parsed.subcommand() : parsed).commandSpec().commandLine();
    if (line.isVersionHelpRequested()) {
      console.result(
          "mcquic "
              + Objects.requireNonNullElse(
                  Mcquic.class.getPackage().getImplementationVersion(), "(not from its jar)"));
    } else if (line.isUsageHelpRequested() || chosen.isUsageHelpRequested()) {
      chosen.getUsageMessage(CommandLine.Help.Ansi.OFF).lines().forEach(console::result);
    } else if (chosen.getCommand() instanceof Form form) {
      return form.execute(console);
    } else {
      line.getUsageMessage(CommandLine.Help.Ansi.OFF).lines().forEach(console::line);
      return Exit.USAGE;
    }
    return Exit.OK;
  }

  private static CommandLine.ParseResult parse(CommandLine line, String[] args) throws Problem {
    boolean helpWord = args.length > 0 && args[0].equals("help");
    try {
      return line.parseArgs(
          helpWord
              ? Stream.concat(Arrays.stream(args).skip(1), Stream.of("--help"))
                  .toArray(String[]::new)
              : args);
    } catch (ParameterException e) {
      if (e instanceof UnmatchedArgumentException extra
          && followsALink(extra, Arrays.asList(args))) {
        throw new Problem(
            Exit.USAGE,
            "a word follows the link: if the link was broken into lines, join them or put them in quotes");
      }
      String fault =
          RawArguments.text(String.valueOf(e.getMessage()))
              .replaceAll("token=[^/' ]*", "token=...");
      String form = e.getCommandLine().getCommandSpec().qualifiedName();
      throw new Problem(Exit.USAGE, fault + " (see '" + form + " --help')");
    }
  }

  /** That word may be the link's token, and so is not repeated. */
  private static boolean followsALink(UnmatchedArgumentException e, List<String> args) {
    int at = e.getUnmatched().isEmpty() ? -1 : args.indexOf(e.getUnmatched().get(0));
    return at > 0 && args.get(at - 1).startsWith("mcquic://") && !args.get(at).startsWith("--");
  }

  private static CommandLine commandLine(String first) {
    Map<String, Supplier<Form>> forms = new LinkedHashMap<>();
    forms.put("send", SendCommand::new);
    forms.put("receive", ReceiveCommand::new);
    forms.put("forward", ForwardCommand::new);
    forms.put("doctor", DoctorCommand::new);
    forms.put("demo", DemoCommand::new);
    CommandLine line = new CommandLine(new Mcquic());
    // Reading a form's annotations takes time, so the others are left out where one is named.
    forms.forEach(
        (name, form) -> {
          if (name.equals(first) || !forms.containsKey(first)) {
            line.addSubcommand(form.get());
          }
        });
    return line.setExpandAtFiles(false)
        .setOverwrittenOptionsAllowed(true)
        .registerConverter(Duration.class, Units::duration)
        .registerConverter(InetSocketAddress.class, Units::address)
        .registerConverter(Path.class, RawArguments::path)
        .registerConverter(
            AuthMethod.class, text -> Units.choice(text, List.of(AuthMethod.values())))
        .registerConverter(
            GroupCipher.class, text -> Units.choice(text, List.of(GroupCipher.values())));
  }
}
