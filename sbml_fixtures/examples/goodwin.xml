<?xml version="1.0" encoding="UTF-8"?>
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="goodwin" name="Goodwin oscillator">
    <listOfParameters>
      <parameter id="x" value="0.4" constant="false"/>
      <parameter id="a" value="2" constant="true"/>
      <parameter id="K" value="3" constant="true"/>
      <parameter id="z" value="1.5" constant="false"/>
      <parameter id="n" value="10" constant="true"/>
      <parameter id="b" value="0.12" constant="true"/>
      <parameter id="y" value="0.6" constant="false"/>
      <parameter id="c" value="0.8" constant="true"/>
      <parameter id="d" value="0.15" constant="true"/>
      <parameter id="e" value="1.1" constant="true"/>
      <parameter id="f" value="0.1" constant="true"/>
    </listOfParameters>
    <listOfRules>
      <rateRule variable="x">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><apply><divide/><ci>a</ci><apply><plus/><ci>K</ci><apply><power/><ci>z</ci><ci>n</ci></apply></apply></apply><apply><times/><ci>b</ci><ci>x</ci></apply></apply></math>
      </rateRule>
      <rateRule variable="z">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><apply><times/><ci>e</ci><ci>y</ci></apply><apply><times/><ci>f</ci><ci>z</ci></apply></apply></math>
      </rateRule>
      <rateRule variable="y">
        <math xmlns="http://www.w3.org/1998/Math/MathML"><apply><minus/><apply><times/><ci>c</ci><ci>x</ci></apply><apply><times/><ci>d</ci><ci>y</ci></apply></apply></math>
      </rateRule>
    </listOfRules>
  </model>
</sbml>
