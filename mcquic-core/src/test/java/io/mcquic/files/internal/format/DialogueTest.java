package io.mcquic.files.internal.format;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import org.junit.jupiter.api.Test;

class DialogueTest {
  @Test
  void textIsCutToAThousandCharactersWhoeverWroteIt() throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    DataOutputStream out = new DataOutputStream(bytes);
    out.writeUTF("a".repeat(65_535));
    out.write(Dialogue.encodeText("b".repeat(70_000)));
    DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes.toByteArray()));

    assertThat(Dialogue.readText(in)).isEqualTo("a".repeat(1000));
    assertThat(in.readUTF()).isEqualTo("b".repeat(1000));
  }
}
