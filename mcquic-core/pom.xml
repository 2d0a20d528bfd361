<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>io.mcquic</groupId>
    <artifactId>mcquic-parent</artifactId>
    <version>0.2.0</version>
  </parent>

  <artifactId>mcquic-core</artifactId>
  <name>MCQUIC core</name>
  <description>The MCQUIC API and protocol stack.</description>

  <properties>
    <shaded.package>io.mcquic.internal.shaded</shaded.package>
    <!-- Many tests on sockets wait for a timeout. -->
    <test.forks>3</test.forks>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.mcquic</groupId>
      <artifactId>mcquic-fec</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>io.mcquic</groupId>
      <artifactId>mcquic-auth</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>com.github.luben</groupId>
      <artifactId>zstd-jni</artifactId>
      <classifier>linux_amd64</classifier>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-core</artifactId>
      <version>${micrometer.version}</version>
      <optional>true</optional>
    </dependency>
    <dependency>
      <groupId>io.micrometer</groupId>
      <artifactId>micrometer-registry-prometheus</artifactId>
      <version>${micrometer.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-simple</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.tngtech.archunit</groupId>
      <artifactId>archunit</artifactId>
      <version>1.5.1</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
      <version>2.23.0</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.bouncycastle</groupId>
      <artifactId>bcpkix-jdk18on</artifactId>
      <version>${bouncycastle.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <!-- Unchanged kwik, as a peer and to show the faults that the fork mends. -->
      <groupId>tech.kwik</groupId>
      <artifactId>kwik</artifactId>
      <version>${kwik.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.ow2.asm</groupId>
      <artifactId>asm-commons</artifactId>
      <version>${asm.version}</version>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.netty</groupId>
      <artifactId>netty-codec-native-quic</artifactId>
      <classifier>linux-x86_64</classifier>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource>
        <directory>src/main/resources</directory>
      </resource>
      <resource>
        <!-- The jar holds a changed kwik, so its licence and notice travel with it. -->
        <directory>..</directory>
        <targetPath>META-INF</targetPath>
        <includes>
          <include>LICENSE</include>
          <include>NOTICE</include>
        </includes>
      </resource>
    </resources>
    <plugins>
      <plugin>
        <!-- Writes the changed kwik into target/classes. See docs/kwik.md. -->
        <artifactId>maven-antrun-plugin</artifactId>
        <executions>
          <execution>
            <id>fork-kwik</id>
            <phase>process-resources</phase>
            <goals>
              <goal>run</goal>
            </goals>
            <configuration>
              <target>
                <property name="tool" location="${project.build.directory}/fork-tool"/>
                <mkdir dir="${tool}"/>
                <javac srcdir="${project.basedir}/src/build/java:${project.basedir}/../mcquic-auth/src/build/java"
                       destdir="${tool}" encoding="UTF-8"
                       release="${maven.compiler.release}" debug="true" includeantruntime="false"
                       classpathref="maven.plugin.classpath"/>
                <java classname="io.mcquic.build.Fork" fork="true" resultproperty="status"
                      errorproperty="problems">
                  <classpath>
                    <pathelement location="${tool}"/>
                    <path refid="maven.plugin.classpath"/>
                  </classpath>
                  <arg file="${project.build.outputDirectory}"/>
                </java>
                <fail message="${problems}">
                  <condition>
                    <isfailure code="${status}"/>
                  </condition>
                </fail>
              </target>
            </configuration>
          </execution>
        </executions>
        <dependencies>
          <dependency>
            <groupId>tech.kwik</groupId>
            <artifactId>kwik</artifactId>
            <version>${kwik.version}</version>
          </dependency>
        </dependencies>
      </plugin>
      <plugin>
        <artifactId>maven-compiler-plugin</artifactId>
        <executions>
          <execution>
            <id>default-testCompile</id>
            <configuration>
              <useModulePath>false</useModulePath>
              <!-- The build's tools are compiled again with the tests, which lints and tests them. -->
              <compileSourceRoots>
                <root>${project.basedir}/src/test/java</root>
                <root>${project.basedir}/src/build/java</root>
                <root>${project.basedir}/../mcquic-auth/src/build/java</root>
              </compileSourceRoots>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
